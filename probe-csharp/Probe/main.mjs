// Runs the probe under Node.js. WebAssembly has no standard input, so the lines are carried in from here.
import { readFileSync, writeSync } from "node:fs";
import { createInterface } from "node:readline";
import { dotnet } from "./wwwroot/_framework/dotnet.js";

const runtime = await dotnet.withConfig({ globalizationMode: "invariant" }).create();
const { Program } = (await runtime.getAssemblyExports("clrlayout-probe")).ClrLayout.Probe;

// A blocking write, so that a reply is out before a later type aborts the runtime.
function reply(line) {
  const bytes = Buffer.from(line + "\n");
  for (let sent = 0; sent < bytes.length; ) sent += writeSync(1, bytes, sent);
}

// Nor has it the machine's files, so each of the user's assemblies is carried in when it is first needed.
const readAsBase64 = (path) => readFileSync(path, "base64");

for await (const request of createInterface({ input: process.stdin })) Program.Serve(request, reply, readAsBase64);
process.exit(0);
