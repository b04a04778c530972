// The part of React Native's start-up that makes its globals. The rest of it needs a screen.
import "react-native/Libraries/Core/setUpGlobals";
import "react-native/Libraries/Core/polyfillPromise";
import "react-native/Libraries/Core/setUpXHR";
import "react-native/Libraries/Core/setUpNavigator";
import RCTDeviceEventEmitter from "react-native/Libraries/EventEmitter/RCTDeviceEventEmitter";
import { runChecks } from "./checks.mjs";

global.device.onEvent((name, parameters) => RCTDeviceEventEmitter.emit(name, parameters));
runChecks().then(global.device.report);
