// swift-tools-version: 5.9
import PackageDescription

let package = Package(
  name: "Units",
  products: [.library(name: "Units", targets: ["Units"])],
  // A published package has `url:` and `checksum:` in place of `path:`.
  targets: [.binaryTarget(name: "Units", path: "Units.xcframework.zip")]
)
