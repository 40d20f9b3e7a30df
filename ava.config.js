export default {
  files: ["test/**/*.test.js", "!test/interop/**"],
  workerThreads: false,
  timeout: "3m",
};
