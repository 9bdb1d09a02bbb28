// Stands in for the headers of Apple's SDK: just the names that the vendors' public headers use.
import type { ScratchDir } from "../support/scratch.js";
import { moduleMap } from "./framework-files.js";

const each = (names: string, declare: (name: string) => string) => names.split(/\s+/).map(declare).join("\n");

const PARTS = "NSArray NSDictionary NSError NSObject NSSet NSString NSValue";
const FOUNDATION = `
  #pragma once
  ${each(PARTS, (name) => `#import <Foundation/${name}.h>`)}
  typedef _Bool BOOL;
  typedef __INT8_TYPE__ int8_t; typedef __INT16_TYPE__ int16_t; typedef int int32_t; typedef long long int64_t;
  typedef __UINT8_TYPE__ uint8_t; typedef __UINT16_TYPE__ uint16_t; typedef unsigned uint32_t;
  typedef unsigned long long uint64_t;
  typedef struct objc_property *objc_property_t;
  struct sockaddr; struct sockaddr_in;
  #define FOUNDATION_EXPORT extern
  #define NS_ASSUME_NONNULL_BEGIN _Pragma("clang assume_nonnull begin")
  #define NS_ASSUME_NONNULL_END _Pragma("clang assume_nonnull end")
  #define NS_AVAILABLE_IOS(version)
  #define NS_ENUM(type, name) enum name : type name; enum name : type
  ${each("NSObject NSCoding NSCopying CLLocationManagerDelegate", (name) => `@protocol ${name} @end`)}
  __attribute__((objc_root_class)) @interface NSObject <NSObject> @end
  ${each("NSArray NSMutableArray NSSet NSMutableSet", (name) => `@interface ${name}<T> : NSObject @end`)}
  ${each("NSDictionary NSMutableDictionary", (name) => `@interface ${name}<K, V> : NSObject @end`)}
  ${each(
    `NSData NSDate NSDateComponents NSError NSHTTPURLResponse NSMutableURLRequest NSNotification NSNumber NSString NSTimer
    NSURL NSURLResponse NSUserDefaults CLCircularRegion CLLocation CLLocationManager CMMotionActivity UIViewController`,
    (name) => `@interface ${name} : NSObject @end`,
  )}
  ${each(
    `NSInteger NSUInteger NSTimeInterval CGFloat CLActivityType CLAuthorizationStatus CLLocationAccuracy CLLocationDegrees
    CLLocationDistance CMAcceleration SCNetworkConnectionFlags SCNetworkReachabilityFlags SCNetworkReachabilityRef
    SystemSoundID UIApplicationState UIBackgroundFetchResult UIBackgroundRefreshStatus UIBackgroundTaskIdentifier`,
    (name) => `typedef long ${name};`,
  )}`;

const OTHERS = "AudioToolbox BackgroundTasks CoreData CoreLocation CoreMotion SystemConfiguration UIKit".split(" ");
const C_HEADERS = ["objc/runtime.h", "sys/utsname.h", "stdint.h", "stddef.h", "stdbool.h", "string.h", "uchar.h"];

/** Returns the compiler's flags that find them, and nothing of this machine's. */
export async function systemFrameworks(dir: ScratchDir): Promise<string[]> {
  const forward = "#import <Foundation/Foundation.h>\n";
  for (const name of ["Foundation", ...OTHERS]) {
    await dir.write(`System/${name}.framework/Headers/${name}.h`, name === "Foundation" ? FOUNDATION : forward);
    await dir.write(`System/${name}.framework/Modules/module.modulemap`, moduleMap(name));
  }
  for (const name of PARTS.split(" ")) await dir.write(`System/Foundation.framework/Headers/${name}.h`, forward);
  for (const name of C_HEADERS) await dir.write(`System/include/${name}`, "");
  const textual = C_HEADERS.map((name) => `textual header "${name}"`).join(" ");
  await dir.write("System/include/module.modulemap", `module Darwin { ${textual} }`);
  return ["-fobjc-arc", "-iframework", dir.path("System"), "-I", dir.path("System/include")];
}
