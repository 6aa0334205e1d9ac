import init from "./native.js";

// Bundlers know this form, and copy the file.
await init({ module_or_path: new URL("./native_bg.wasm", import.meta.url) });

export * from "./index.js";
