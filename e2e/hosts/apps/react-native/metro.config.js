const { getDefaultConfig, mergeConfig } = require("@react-native/metro-config");

module.exports = mergeConfig(getDefaultConfig(__dirname), {
  cacheStores: [],
  // Expo's list, which has "mjs".
  resolver: { sourceExts: ["js", "mjs", "cjs", "json"], useWatchman: false },
  serializer: { getModulesRunBeforeMainModule: () => [] },
});
