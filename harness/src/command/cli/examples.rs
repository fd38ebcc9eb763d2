//! What `--help` shows below the options.

pub const CLRLAYOUT: &str = "\
Examples:
  # Where each field is, why, and a smaller order
  clrlayout predict Packet.cs --explain
  # Which types waste the most bytes
  clrlayout predict Game.sln --summary
  # What a real P/Invoke passes to native code
  clrlayout measure Game.dll -r x86 --marshal
  # Which of your types an upgrade moves
  clrlayout diff Game.dll --from net8.0 --to net10.0
  # What a new .NET changed
  clrlayout release 11.0.0 --out report
  # A command's options, and more examples
  clrlayout predict --help

Exit status: 0 done, and no difference; 1 differences found; 2 bad usage or bad input; 3 incomplete.";

pub const PREDICT: &str = "\
Examples:
  # Where each field is, why, and a smaller order as C#
  clrlayout predict Packet.cs --explain
  # A snippet from standard input, with a symbol defined
  echo 'struct S { byte A; long B; }' | clrlayout predict - --define DEBUG
  # The types that waste the most bytes, among those with Vertex in their names
  clrlayout predict Game.sln --summary --match '*Vertex*'
  # The types of a package that differ between two platforms
  clrlayout predict Codec.1.0.0.nupkg -r net10.0-linux-x64 -r net10.0-win-x86 --different
  # The field at an offset that SOS or a disassembly gives
  clrlayout predict Game.dll --type Player --offsets object --at 0x18
  # What native code gets, and where Marshal.SizeOf says otherwise
  clrlayout predict Interop.cs --marshal
  # A framework type, which needs no input
  clrlayout predict --type 'KeyValuePair<byte, long>'";

pub const MEASURE: &str = "\
Examples:
  # The layouts on the newest installed release
  clrlayout measure Game.dll
  # What a P/Invoke passes on 32-bit Windows
  clrlayout measure Interop.cs -r net10.0-win-x86 --marshal
  # A row for each type that NativeAOT lays out differently
  clrlayout measure Game.csproj -r net10.0 -r aot --different --summary
  # A recording, for diff to compare with later
  clrlayout measure Game.dll --format json > layouts.jsonl";

pub const BINDINGS: &str = "\
Examples:
  # A binding against its header, on this platform
  clrlayout bindings Meter.cs --header meter.h
  # On three platforms, none of which has to be here
  clrlayout bindings Meter.csproj --header include/meter.h -I include -r linux-x64 -r win-x86 -r osx-arm64
  # With a file that pairs the types whose names have nothing in common
  clrlayout bindings Meter.dll --header meter.h --map bindings.toml --out report";

pub const CHECK: &str = "\
Examples:
  # 10,000 new types, on the host and, where that can run, on x86
  clrlayout check
  # Whether ReadyToRun corrupts any of your types
  clrlayout check Game.dll -r r2r
  # As many types as fit in half an hour, with a report
  clrlayout check -r net10.0 --time 30m --out report
  # A layout calculator of your own
  clrlayout check --predictor ./my-predictor";

pub const DIFF: &str = "\
Examples:
  # What changed between two releases
  clrlayout diff --from net9.0 --to net10.0 --out report
  # Which of your types that moves
  clrlayout diff Game.dll --from net9.0 --to net10.0
  # Whether a layout has changed since it was recorded
  clrlayout diff Game.dll --from layouts.jsonl --to net10.0-linux-x64";

pub const RELEASE: &str = "\
Examples:
  # What .NET 11 changed since the newest patch of .NET 10
  clrlayout release 11.0.0 --out report
  # What the newest patch changed
  clrlayout release 10.0.x";

pub const HISTORY: &str = "\
Examples:
  # Since when a type has had its layout
  clrlayout history Game.dll --type Player --from 8.0.0
  # Which version changed what a P/Invoke passes on 32-bit Windows
  clrlayout history Interop.cs --marshal -r win-x86 --from 9.0.0";

pub const INSPECT: &str = "\
Examples:
  # Which types lose the most to padding
  clrlayout inspect app.dmp
  # A type's layout, method table, statics and first instances, in a running process
  clrlayout inspect --pid 4242 --type Order
  # One object, with its values and its header
  clrlayout inspect app.dmp --address 0x7f0459809600
  # A recording, for diff to hold against a runtime or another dump
  clrlayout inspect app.dmp --format json > heap.jsonl";

pub const GENERATE: &str = "\
Examples:
  # Twenty types to read
  clrlayout generate --count 20 --format csharp
  # A corpus that two releases can both load
  clrlayout generate --seed 1 -r net8.0 -r net10.0 > types.jsonl";

pub const REPORT: &str = "\
Examples:
  # One report from two runs with --shard 1/2 and --shard 2/2
  clrlayout report shard1 shard2 --out report";

pub const RUNTIMES: &str = "\
Examples:
  # Which of the Windows runtimes can run here
  clrlayout runtimes | grep win-";

pub const CACHE: &str = "\
Examples:
  # What is kept, how large it is, and when it was last used
  clrlayout cache";

pub const COMPLETIONS: &str = "\
Examples:
  # For the running bash
  source <(clrlayout completions bash)
  # For fish, from now on
  clrlayout completions fish > ~/.config/fish/completions/clrlayout.fish";
