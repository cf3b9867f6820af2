"use strict";
const BYTE_ORDER_MARKS = { "255,254": "utf-16le", "254,255": "utf-16be", "239,187": "utf-8" };

// Gives text, and a file that has a byte-order mark, as UTF-8.
async function bytesOf(part) {
  if (typeof part === "string") return new TextEncoder().encode(part);
  const bytes = new Uint8Array(await part.arrayBuffer());
  const encoding = BYTE_ORDER_MARKS[bytes.slice(0, 2)];
  return encoding ? bytesOf(new TextDecoder(encoding).decode(bytes)) : bytes;
}

// The first message is the compiled module. Each later one is a request, with the bytes of a formula and of a proof.
let module;
onmessage = async ({ data }) => {
  if (data instanceof WebAssembly.Module) return void (module = data);
  try {
    // A new instance each time gives back the memory of the last.
    const { buffer, run, memory } = (await WebAssembly.instantiate(module)).exports;
    const view = (index, length) => {
      const address = buffer(index, length) >>> 0;
      return new Uint8Array(memory.buffer, address, length);
    };
    for (const [index, part] of data.entries()) {
      const bytes = await bytesOf(part);
      view(index, bytes.length).set(bytes);
    }
    postMessage(JSON.parse(new TextDecoder().decode(view(0, run() >>> 0))));
  } catch (trouble) {
    postMessage({ error: `The work ended with no answer, perhaps for lack of memory (${trouble.message}).` });
  }
};
