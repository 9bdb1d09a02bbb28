// Draws with each of Skia's libraries and prints what came out. Nothing here needs an Apple framework.
#include "include/codec/SkCodec.h"
#include "include/codec/SkJpegDecoder.h"
#include "include/codec/SkPngDecoder.h"
#include "include/codec/SkWebpDecoder.h"
#include "include/core/SkBitmap.h"
#include "include/core/SkCanvas.h"
#include "include/core/SkFontMetrics.h"
#include "include/core/SkPath.h"
#include "include/core/SkStream.h"
#include "include/effects/SkGradientShader.h"
#include "include/effects/SkImageFilters.h"
#include "include/effects/SkRuntimeEffect.h"
#include "include/encode/SkJpegEncoder.h"
#include "include/encode/SkPngEncoder.h"
#include "include/encode/SkWebpEncoder.h"
#include "include/pathops/SkPathOps.h"
#include "include/utils/SkCustomTypeface.h"
#include "modules/skparagraph/include/ParagraphBuilder.h"
#include "modules/skparagraph/include/TypefaceFontProvider.h"
#include "modules/svg/include/SkSVGDOM.h"
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <set>

// The package has these two libraries without their headers.
namespace sksg {
class InvalidationController;
}
namespace skottie {
class Animation : public SkNVRefCnt<Animation> {
public:
  static sk_sp<Animation> Make(const char *json, size_t size);
  void seekFrame(double frame, sksg::InvalidationController *);
  void render(SkCanvas *, const SkRect *) const;
};
}
namespace SkUnicodes::Libgrapheme {
sk_sp<SkUnicode> Make();
}

namespace {

constexpr int SIDE = 96;

template <typename T> T require(T value, const char *what) {
  if (!value) fprintf(stderr, "could not %s\n", what), exit(1);
  return value;
}

uint32_t fnv1a(const void *bytes, size_t size) {
  uint32_t hash = 2166136261;
  for (size_t i = 0; i < size; i++) hash = (hash ^ static_cast<const uint8_t *>(bytes)[i]) * 16777619;
  return hash;
}

// The count of colors tells a drawing from a blank.
template <typename Draw> SkBitmap scene(const char *name, Draw draw) {
  SkBitmap bitmap;
  bitmap.allocPixels(SkImageInfo::Make(SIDE, SIDE, kRGBA_8888_SkColorType, kPremul_SkAlphaType));
  SkCanvas canvas(bitmap);
  canvas.clear(SK_ColorWHITE);
  draw(canvas);
  auto *pixels = static_cast<const uint32_t *>(bitmap.getPixels());
  size_t colors = std::set<uint32_t>(pixels, pixels + SIDE * SIDE).size();
  printf("%s pixels=%08x colors=%zu\n", name, fnv1a(pixels, bitmap.computeByteSize()), colors);
  return bitmap;
}

void drawPaths(SkCanvas &canvas) {
  SkPath leaf, cut;
  leaf.moveTo(8, 88).cubicTo(0, 20, 40, 4, 88, 8).quadTo(90, 80, 8, 88).close();
  require(Op(leaf, SkPath::Circle(48, 48, 17), kDifference_SkPathOp, &cut), "subtract paths");
  SkPoint ends[] = {{0, 0}, {SIDE, SIDE}};
  SkColor colors[] = {SK_ColorRED, SK_ColorGREEN, SK_ColorBLUE};
  SkPaint paint;
  paint.setAntiAlias(true);
  paint.setShader(SkGradientShader::MakeLinear(ends, colors, nullptr, 3, SkTileMode::kClamp));
  paint.setImageFilter(SkImageFilters::DropShadow(3, 3, 2, 2, SK_ColorBLACK, nullptr));
  canvas.drawPath(cut, paint);
}

void drawSksl(SkCanvas &canvas) {
  auto [effect, error] = SkRuntimeEffect::MakeForShader(SkString(R"(
    float ripple(float2 p) { float sum = 0; for (int i = 1; i < 4; i++) sum += sin(length(p) * 0.125 * float(i)); return sum; }
    half4 main(float2 p) { return half4(half2(p / 96.0), half(0.5 + ripple(p - 48) / 6), 1); })"));
  SkPaint paint;
  paint.setShader(require(effect, error.c_str())->makeShader(nullptr, {}));
  canvas.drawPaint(paint);
}

void drawSvg(SkCanvas &canvas) {
  const char *text = R"svg(<svg xmlns="http://www.w3.org/2000/svg" width="96" height="96">
    <radialGradient id="glow"><stop offset="0" stop-color="gold"/><stop offset="1" stop-color="#036"/></radialGradient>
    <rect x="6" y="6" width="84" height="60" rx="12" fill="url(#glow)" transform="rotate(8)"/>
    <path d="M10 80 Q48 40 86 80" fill="none" stroke="teal" stroke-width="4" stroke-dasharray="7 3"/></svg>)svg";
  SkMemoryStream stream(text, strlen(text));
  require(SkSVGDOM::MakeFromStream(stream), "parse SVG")->render(&canvas);
}

void drawLottie(SkCanvas &canvas, double frame) {
  const char *json = R"({"v": "5.7.0", "fr": 10, "ip": 0, "op": 10, "w": 96, "h": 96, "layers": [{
    "ty": 4, "ip": 0, "op": 10,
    "ks": {"p": {"a": 0, "k": [48, 48]}, "r": {"a": 1, "k": [{"t": 0, "s": [10]}, {"t": 10, "s": [80]}]}},
    "shapes": [{"ty": "rc", "p": {"a": 0, "k": [0, 0]}, "s": {"a": 0, "k": [60, 30]}, "r": {"a": 0, "k": 6}},
               {"ty": "fl", "c": {"a": 0, "k": [0.8, 0.2, 0.4, 1]}, "o": {"a": 0, "k": 100}}]}]})";
  auto *animation = require(skottie::Animation::Make(json, strlen(json)).release(), "parse Lottie");
  animation->seekFrame(frame, nullptr);
  animation->render(&canvas, nullptr);
}

// Fonts come from CoreText, so this makes one: each letter is a triangle of its own.
sk_sp<SkTypeface> makeTypeface() {
  SkCustomTypefaceBuilder builder;
  SkFontMetrics metrics{};
  metrics.fAscent = -0.8f;
  metrics.fDescent = 0.2f;
  builder.setMetrics(metrics);
  builder.setGlyph(' ', 0.4f, SkPath());
  for (char letter = 'a'; letter <= 'z'; letter++)
    builder.setGlyph(letter, 0.6f, SkPath::Polygon({{0, 0}, {(letter - 'a') / 50.0f, -0.7f}, {0.5f, 0}}, true));
  return builder.detach();
}

void drawParagraph(SkCanvas &canvas) {
  using namespace skia::textlayout;
  auto provider = sk_make_sp<TypefaceFontProvider>();
  provider->registerTypeface(makeTypeface(), SkString("Triangles"));
  auto fonts = sk_make_sp<FontCollection>();
  fonts->setAssetFontManager(provider);
  TextStyle text;
  text.setFontFamilies({SkString("Triangles")});
  text.setFontSize(16);
  text.setColor(SK_ColorBLACK);
  ParagraphStyle style;
  style.setTextStyle(text);
  auto builder = ParagraphBuilder::make(style, fonts, SkUnicodes::Libgrapheme::Make());
  builder->addText("many objects become one library");
  auto paragraph = builder->Build();
  paragraph->layout(SIDE);
  paragraph->paint(&canvas, 0, 0);
  printf("layout lines=%zu longest=%.1f\n", paragraph->lineNumber(), paragraph->getLongestLine());
}

using Decode = std::unique_ptr<SkCodec>(sk_sp<SkData>, SkCodec::Result *, SkCodecs::DecodeContext);

template <typename Options>
void roundTrip(const char *name, const SkBitmap &original, bool encode(SkWStream *, const SkPixmap &, const Options &),
               Decode decode) {
  SkDynamicMemoryWStream stream;
  require(encode(&stream, original.pixmap(), {}), "encode");
  scene(name, [&](SkCanvas &canvas) {
    SkPixmap pixels;
    canvas.peekPixels(&pixels);
    auto codec = require(decode(stream.detachAsData(), nullptr, nullptr), "read a header");
    require(codec->getPixels(pixels) == SkCodec::kSuccess, "decode");
  });
}

}

int main() {
  SkBitmap paths = scene("paths", drawPaths);
  roundTrip<SkPngEncoder::Options>("png", paths, SkPngEncoder::Encode, SkPngDecoder::Decode);
  roundTrip<SkJpegEncoder::Options>("jpeg", paths, SkJpegEncoder::Encode, SkJpegDecoder::Decode);
  roundTrip<SkWebpEncoder::Options>("webp", paths, SkWebpEncoder::Encode, SkWebpDecoder::Decode);
  scene("sksl", drawSksl);
  scene("svg", drawSvg);
  scene("lottie-0", [](SkCanvas &canvas) { drawLottie(canvas, 0); });
  scene("lottie-5", [](SkCanvas &canvas) { drawLottie(canvas, 5); });
  scene("paragraph", drawParagraph);
}
