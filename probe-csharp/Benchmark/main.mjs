// Runs a yardstick on WebAssembly, which sees only the files that it is handed.
import { readFileSync } from "node:fs";
import { dotnet } from "./wwwroot/_framework/dotnet.js";

const [yardstick, ...files] = process.argv.slice(2);
const runtime = await dotnet.withConfig({ globalizationMode: "invariant" }).create();
for (const file of files) runtime.Module.FS.writeFile(file, readFileSync(file));
process.exit(await runtime.runMain("Benchmark", [yardstick, ...files]));
