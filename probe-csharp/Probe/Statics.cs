using System;
using System.Collections.Generic;
using System.Reflection;
using System.Reflection.Emit;
using System.Text;

namespace ClrLayout.Probe;

/// <summary>Where static and thread-static fields lie, when the types are touched in order. They must have no static constructors.</summary>
internal sealed unsafe class Statics
{
    /// <summary>Touching one field allocates all of its type's.</summary>
    private const int LargestField = 1 << 20;

    private readonly Dictionary<Type, Touched> touched = [];

    public Statics(List<Subject> subjects)
    {
        foreach (Subject subject in subjects.FindAll(subject => subject.Failure is null))
        {
            try
            {
                touched[subject.Type] = new Touched(subject.Type);
            }
            catch (Exception)
            {
                // The type of a field does not load, or is too large.
            }
        }

        // The collector may have moved some fields since. Nothing is allocated now, so all are seen at one time.
        foreach (Touched type in touched.Values)
        {
            type.Read();
        }
    }

    private delegate void Reader(IntPtr addresses);

    public void Write(StringBuilder json, Subject subject)
    {
        if (!touched.TryGetValue(subject.Type, out Touched? type))
        {
            json.Append(Json.Unseen);
            return;
        }

        json.Append("{\"statics\":[");
        for (int i = 0; i < type.Addresses.Length; i++)
        {
            json.Separate().Append("{\"address\":").Append((ulong)(void*)type.Addresses[i]);
            json.Append(",\"size\":").Append(type.Sizes[i]).Append(",\"alignment\":").Append(type.Alignments[i]).Append('}');
        }

        json.Append("]}");
    }

    private sealed class Touched
    {
        private readonly Reader reader;

        public Touched(Type type)
        {
            FieldInfo[] fields = Array.FindAll(Fields.Declared(type, BindingFlags.Static), field => !field.IsLiteral);
            List<Type> stored = [.. Array.ConvertAll(fields, field => field.FieldType.IsValueType ? field.FieldType : typeof(IntPtr))];
            Sizes = Probe.Addresses.Read([], stored);
            if (Array.Exists(Sizes, size => (uint)size > LargestField))
            {
                throw new NotSupportedException("a static field is too large");
            }

            Alignments = Probe.Addresses.Read(stored.ConvertAll(value => typeof(AfterAByte<>).MakeGenericType(value).GetField("Value")!), []);
            Addresses = new IntPtr[fields.Length];
            reader = Compile(fields);
            Read();
        }

        public int[] Sizes { get; }

        public int[] Alignments { get; }

        public IntPtr[] Addresses { get; }

        public void Read()
        {
            fixed (IntPtr* pinned = Addresses)
            {
                reader((IntPtr)pinned);
            }
        }

        private static Reader Compile(FieldInfo[] fields)
        {
            DynamicMethod method = new("Read", null, [typeof(IntPtr)], typeof(Statics).Module, skipVisibility: true);
            ILGenerator il = method.GetILGenerator();
            for (int i = 0; i < fields.Length; i++)
            {
                il.Emit(OpCodes.Ldarg_0);
                il.Emit(OpCodes.Ldc_I4, i * IntPtr.Size);
                il.Emit(OpCodes.Add);
                il.Emit(OpCodes.Ldsflda, fields[i]);
                il.Emit(OpCodes.Conv_U);
                il.Emit(OpCodes.Stind_I);
            }

            il.Emit(OpCodes.Ret);
            return (Reader)method.CreateDelegate(typeof(Reader));
        }
    }

#pragma warning disable CS0649 // only an offset is used
    private struct AfterAByte<T>
    {
        public byte Before;
        public T Value;
    }
#pragma warning restore CS0649
}
