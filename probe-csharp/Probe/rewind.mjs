// Mono aborts on several types in a thousand, and starting it takes as long as measuring a thousand. But all of its state is in
// one block of memory, so putting back a copy of that gives a runtime that has been asked nothing.

// The export through which .NET's own script calls a [JSExport] method, in .NET 8 and after it.
const CALLS_MANAGED_CODE = ["mono_wasm_invoke_method_bound", "mono_wasm_invoke_jsexport"];
const ENDS_THE_RUNTIME = ["exit", "abort", "_abort_js"];
// Memory never shrinks, so beyond this growth a new process is cheaper than clearing it.
const MOST_GROWTH = 2;

// The jiterpreter keeps some of the runtime's state in JavaScript.
export const runtimeOptions = ["traces", "interp-entry", "jit-call"].map((part) => `--no-jiterpreter-${part}-enabled`);

let memory;
let saved;

export function save() {
  saved = new Uint8Array(memory.buffer).slice();
}

export function rewind() {
  const bytes = new Uint8Array(memory.buffer);
  if (bytes.length > MOST_GROWTH * saved.length) process.exit(0);
  bytes.set(saved);
  bytes.fill(0, saved.length);
}

// Call this before the runtime is created. `onDeath` has to rewind: .NET's script then finds on the stack what the last call
// before `save` left there, and takes this one for a success too. If it saw the failure, it would refuse all later calls.
export function guardRuntime(onDeath) {
  const instantiate = WebAssembly.instantiate;
  WebAssembly.instantiate = async (code, imports) => {
    // Node.js has modules of its own.
    if (!imports?.env?.exit) return instantiate(code, imports);
    for (const name of ENDS_THE_RUNTIME) imports.env[name] = abort;
    const module = code instanceof WebAssembly.Module ? code : await WebAssembly.compile(code);
    const exports = { ...(await instantiate(module, imports)).exports };
    for (const name of CALLS_MANAGED_CODE.filter((name) => name in exports)) exports[name] = guarded(exports[name], onDeath);
    memory = exports.memory;
    return code === module ? { exports } : { instance: { exports }, module };
  };
}

function abort() {
  throw new Error("the runtime aborted");
}

function guarded(call, onDeath) {
  return (...values) => {
    try {
      return call(...values);
    } catch (error) {
      if (!saved) throw error;
      onDeath(error);
      return 0;
    }
  };
}
