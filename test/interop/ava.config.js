// One file at a time: there is only one pcscd, and several of the programs are heavy.
export default {
  files: ["test/interop/**/*.test.js"],
  workerThreads: false,
  concurrency: 1,
  timeout: "5m",
};
