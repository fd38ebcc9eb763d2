using System.Collections.Generic;

namespace ClrLayout.Host.Bindings;

/// <summary>How the inputs hand their types to native code.</summary>
/// <param name="CustomMarshalled">The types that name a marshaller, so that native code never sees their own fields.</param>
internal sealed record NativeCalls(List<NativeSignature> Signatures, List<string> CustomMarshalled);

/// <summary>That of a P/Invoke or of a delegate.</summary>
/// <param name="Function">The C function that a P/Invoke names.</param>
/// <param name="Types">The result, and then the parameters, as a corpus spells them.</param>
/// <param name="IsMarshalled">The runtime converts them, as it does for <c>DllImport</c> unless that is disabled.</param>
internal sealed record NativeSignature(string? Function, List<string> Types, bool IsMarshalled);
