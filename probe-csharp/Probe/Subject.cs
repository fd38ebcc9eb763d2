using System;
using System.Reflection;

namespace ClrLayout.Probe;

/// <summary>A type that was asked about, or the exception with which the runtime refused it.</summary>
internal sealed class Subject(Type type, Type? companion = null, Exception? failure = null)
{
    public Type Type { get; } = type;

    /// <summary>
    /// What was written for the question: a struct of a byte and then <see cref="Type"/>, whose offset there is its
    /// alignment, or a class with the P/Invokes that pass it.
    /// </summary>
    public Type? Companion { get; } = companion;

    public Exception? Failure { get; } = failure;

    /// <summary>Resolves by token, which fails for one type where <c>GetTypes</c> would fail for all.</summary>
    public static Subject Resolve(Module module, int token, int companionToken)
    {
        Type type;
        try
        {
            type = Load(module, token);
        }
        catch (Exception error)
        {
            return new Subject(typeof(void), failure: error.InnerException as BadImageFormatException ?? error);
        }

        try
        {
            return new Subject(type, companionToken == 0 ? null : Load(module, companionToken));
        }
        catch (Exception)
        {
            // Some structs load but fit in no other: they have no alignment to show.
            return new Subject(type);
        }
    }

    private static Type Load(Module module, int token)
    {
        Type type = module.ResolveType(token);
        if (Identity.IsMono)
        {
            MonoClass.LayOut(type);
        }

        return type;
    }
}
