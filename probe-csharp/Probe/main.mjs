// Runs the probe under Node.js. WebAssembly has no standard input, so the lines are carried in from here.
import { readFileSync, writeSync } from "node:fs";
import { createInterface } from "node:readline";
import { guardRuntime, rewind, runtimeOptions, save } from "./rewind.mjs";
import { dotnet } from "./wwwroot/_framework/dotnet.js";

// About two of the probe's own types and one that does not exist, so that the saved runtime has the probe's code ready.
const WARM_UP = ["identify", "managed\tall\t33554434,0,33554435,0,33619967,0\t@clrlayout-probe"];

let isListenedTo = false;
let isNew = true;
let firstComplaint;

// A blocking write, so that a reply is out before a later type aborts the runtime.
function reply(line) {
  const bytes = Buffer.from(isListenedTo ? line + "\n" : "");
  for (let sent = 0; sent < bytes.length; ) sent += writeSome(bytes, sent);
}

// Node.js may have set the pipe not to block, and then a full one is an error.
function writeSome(bytes, start) {
  try {
    return writeSync(1, bytes, start);
  } catch (error) {
    if (error.code !== "EAGAIN") throw error;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    return 0;
  }
}

// Nor has it the machine's files, so each of the user's assemblies is carried in when it is first needed.
const readAsBase64 = (path) => readFileSync(path, "base64");

function restart() {
  if (!isNew) rewind();
  [isNew, firstComplaint] = [true, undefined];
}

// Mono says why it aborts before it does.
const complain = console.error;
console.error = console.warn = (...words) => {
  firstComplaint ??= words.join(" ");
  complain(...words);
};

guardRuntime((error) => {
  reply(JSON.stringify({ died: firstComplaint ?? String(error) }));
  restart();
});
const runtime = await dotnet.withConfig({ globalizationMode: "invariant", runtimeOptions }).create();
runtime.setModuleImports("main", { reply, readAsBase64 });
const { Program } = (await runtime.getAssemblyExports("clrlayout-probe")).ClrLayout.Probe;

for (const request of WARM_UP) Program.Serve(request);
save();
isListenedTo = true;
for await (const request of createInterface({ input: process.stdin })) {
  if (request === "restart") {
    restart();
  } else {
    isNew = false;
    Program.Serve(request);
  }
}
process.exit(0);
