// Corrupts memory or crashes: on both .NET 6 and .NET 7, a generic type over a reference type is marshalled as whichever of its instantiations came first.
// Nothing changed from .NET 6 to .NET 7. .NET 7 crashes on it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   6.0.36-linux-x64: the process died (signal: 11 (SIGSEGV))
//   7.0.20-linux-x64: the process died (signal: 11 (SIGSEGV))
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

public enum E6016SByte : sbyte { }

[StructLayout(LayoutKind.Explicit)]
public struct S6016 { [FieldOffset(0)] [MarshalAs(UnmanagedType.ByValArray, SizeConst = 4)] public E6016SByte[][] A0; }

[StructLayout(LayoutKind.Explicit, Pack = 128)]
public class C6018 : C6017 { }

[StructLayout(LayoutKind.Sequential, Pack = 8)]
public struct G6018<T, U>
{
    [StructLayout(LayoutKind.Sequential, Pack = 4)]
    public class G6019 : C6018 { [MarshalAs(UnmanagedType.ByValArray, SizeConst = 8)] public T[,,] C0; }
}

public enum E6023Byte : byte { }

[StructLayout(LayoutKind.Sequential)]
public class C6023 : G6018<System.Runtime.CompilerServices.AsyncValueTaskMethodBuilder, float>.G6019 { public G6018<string[,,][], E6023Byte>.G6019 D0; }

[StructLayout(LayoutKind.Explicit, Pack = 4)]
public class C6026 : C6023 { }

[StructLayout(LayoutKind.Explicit)]
public class C6017 { [FieldOffset(0)] [MarshalAs(UnmanagedType.ByValArray, SizeConst = 2)] public S6016[,,] A0; }

[StructLayout(LayoutKind.Explicit, Pack = 64)]
public class C6028 : C6017 { [FieldOffset(0)] public C6026 B0; }

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject() => typeof(C6028);

    static void Main()
    {
        Console.WriteLine($"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.ProcessArchitecture}");
        try
        {
            Type type = Subject();
            Console.WriteLine($"{type}: size {SizeOf(type)}");
            if (type.IsArray) Console.WriteLine($"stride {SizeOf(type.GetElementType().IsValueType ? type.GetElementType() : typeof(IntPtr))}");
            else PrintFields(type, type);
        }
        catch (Exception error)
        {
            Console.WriteLine($"{error.GetType().Name}: {error.Message}");
        }
        PrintCall();
    }

    static void PrintFields(Type type, Type level)
    {
        if (level.BaseType != null) PrintFields(type, level.BaseType);
        const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
        foreach (FieldInfo field in level.GetFields(Own)) Console.WriteLine($"{field.Name}: offset {OffsetOf(type, field)}");
    }

    static long OffsetOf(Type type, FieldInfo field) => (long)Marshal.OffsetOf(type, field.Name);

    static int SizeOf(Type type) => Marshal.SizeOf(type);

    static void PrintCall()
    {
        NativeLibrary.SetDllImportResolver(typeof(Repro).Assembly, new DllImportResolver(FindCLibrary));
        try
        {
            Console.WriteLine($"a call passes [{BitConverter.ToString(Call())}]");
        }
        catch (Exception error)
        {
            Console.WriteLine($"a call throws {error.GetType().Name}: {error.Message}");
        }
    }

    static IntPtr FindCLibrary(string name, System.Reflection.Assembly caller, DllImportSearchPath? path) =>
        RuntimeInformation.IsOSPlatform(OSPlatform.Windows) ? NativeLibrary.Load("msvcrt") : IntPtr.Zero;

    [DllImport("libc", CallingConvention = CallingConvention.Cdecl)]
    static extern unsafe void* memcpy(void* to, [In, MarshalAs(UnmanagedType.LPStruct)] C6028 from, IntPtr count);

    [MethodImpl(MethodImplOptions.NoInlining)]
    static unsafe byte[] Call()
    {
        var value = Filled();
        memcpy(null, value, IntPtr.Zero); // so that the call throws before Marshal.SizeOf can
        byte[] arrived = new byte[Marshal.SizeOf(typeof(C6028))];
        fixed (byte* to = arrived) memcpy(to, value, (IntPtr)arrived.Length);
        return arrived;
    }

    static unsafe C6028 Filled()
    {
        C6028 value = (C6028)RuntimeHelpers.GetUninitializedObject(typeof(C6028));
        ((C6017)value).A0 = (S6016[,,])Array.CreateInstance(typeof(S6016), 1, 1, 2);
        ((C6017)value).A0[0, 0, 0].A0 = (E6016SByte[][])Array.CreateInstance(typeof(E6016SByte[]), 4);
        ((C6017)value).A0[0, 0, 1].A0 = (E6016SByte[][])Array.CreateInstance(typeof(E6016SByte[]), 4);
        value.B0 = (C6026)RuntimeHelpers.GetUninitializedObject(typeof(C6026));
        ((C6017)value.B0).A0 = (S6016[,,])Array.CreateInstance(typeof(S6016), 1, 1, 2);
        ((C6017)value.B0).A0[0, 0, 0].A0 = (E6016SByte[][])Array.CreateInstance(typeof(E6016SByte[]), 4);
        ((C6017)value.B0).A0[0, 0, 1].A0 = (E6016SByte[][])Array.CreateInstance(typeof(E6016SByte[]), 4);
        ((G6018<System.Runtime.CompilerServices.AsyncValueTaskMethodBuilder, float>.G6019)value.B0).C0 = (System.Runtime.CompilerServices.AsyncValueTaskMethodBuilder[,,])Array.CreateInstance(typeof(System.Runtime.CompilerServices.AsyncValueTaskMethodBuilder), 1, 1, 8);
        ((C6023)value.B0).D0 = (G6018<string[,,][], E6023Byte>.G6019)RuntimeHelpers.GetUninitializedObject(typeof(G6018<string[,,][], E6023Byte>.G6019));
        ((C6017)((C6023)value.B0).D0).A0 = (S6016[,,])Array.CreateInstance(typeof(S6016), 1, 1, 2);
        ((C6017)((C6023)value.B0).D0).A0[0, 0, 0].A0 = (E6016SByte[][])Array.CreateInstance(typeof(E6016SByte[]), 4);
        ((C6017)((C6023)value.B0).D0).A0[0, 0, 1].A0 = (E6016SByte[][])Array.CreateInstance(typeof(E6016SByte[]), 4);
        ((C6023)value.B0).D0.C0 = (string[,,][,,][])Array.CreateInstance(typeof(string[,,][]), 1, 1, 8);
        return value;
    }
}
