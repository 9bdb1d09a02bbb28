struct Settings {
  Settings();
  int timeout_seconds;
};

extern Settings settings;
