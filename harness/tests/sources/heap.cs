// Fills its heap with known values, prints where some objects are, and answers each line of its input.
// With an argument it makes that many more objects, for the benchmark.
using System;
using System.Collections.Generic;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Threading;

namespace Shop;

enum Stage : short { Open = -2, Paid = 7 }

// 24 bytes, and 16 in a better order.
struct Sample { public bool Valid; public long Time; public short Channel; }

struct Colour { public byte Red, Green, Blue; }

unsafe struct Code { public fixed byte Digits[4]; }

[InlineArray(3)]
struct Triple { public string First; }

interface IPriced { double Price { get; } }

abstract class Entity
{
    public long Id;
    public abstract string Describe();
    public override string ToString() => Describe();
}

class Order : Entity, IPriced, IComparable<Order>
{
    public static int Made;
    public static string Currency = "EUR";
    public static Colour Ink = new() { Red = 1, Green = 2, Blue = 3 };

    public string Customer;
    public double Total;
    public Stage Stage;
    public char Grade;
    public Sample Latest;
    public Code Code;
    public Triple Tags;
    public int? Discount;
    public KeyValuePair<string, byte> Note;
    public Order Previous;
    public int[] Lines;

    public double Price => Total;
    public override string Describe() => Customer;
    public int CompareTo(Order other) => Id.CompareTo(other.Id);
}

// The runtime orders these fields itself, so no order of them saves anything.
class Flag { public bool On; public long Since; }

class Node { public Node Next; public int Value; }

class Box<T> { public static int Opened; public T Content; public byte Seal; }

static class Settings { public static decimal Rate = 1.5m; public static bool Verbose; }

static unsafe class Totals { public static int Count; public static delegate*<void> Callback; [ThreadStatic] public static long Attempts; }

static class Cache<T> { public static int Hits; }

// The best order for the first instantiation below would make the second larger.
struct Tri<A, B, C> { public A First; public B Second; public C Third; }

// .NET 10 has the defect back-fill-mix-up here, so its layout is not the predicted one.
class Base { public int A; }
struct OneByte { public byte Value; }
class MixedUp : Base { public long B; public short C; public OneByte D; public short E; }

static unsafe class Program
{
    static readonly List<object> Kept = [];

    static void Main(string[] arguments)
    {
        var order = new Order { Id = -5_000_000_000, Customer = "Ada \u001b[31m\u009b\u202e\"\n", Total = 12.5, Stage = Stage.Open, Grade = 'é', Discount = 15 };
        order.Latest = new Sample { Valid = true, Time = 99, Channel = -3 };
        order.Note = new("gift", 200);
        order.Code.Digits[2] = 9;
        order.Tags[1] = "second";
        order.Lines = [4, 5, 6];
        (Order.Made, Totals.Attempts, Box<long>.Opened, Settings.Verbose, Totals.Count) = (1, 77, 31, Settings.Rate > 0, 8);

        Totals.Callback = (delegate*<void>)0x1111;
        Cache<Colour>.Hits = 5;
        Kept.AddRange([new Tri<byte, long, byte>[3], new Tri<long, byte, byte>[3], new delegate*<void>[1], new Tri<int, int, int>**[1]]);

        var samples = new Sample[100_000];
        samples[1].Time = 1234;
        Kept.AddRange([order, samples, new Sample[1], new Sample(), new Colour[2, 3], new int*[2], Order.Currency, Order.Ink]);
        Kept.AddRange([new Box<long>(), new Box<Sample[]>(), new Box<KeyValuePair<string, Colour>>(), new MixedUp(), Emitted(typeof(DateTime)), Emitted(typeof(int))]);
        for (int i = 0; i < 5_000; i++) Kept.Add(new Flag { Since = i });

        var chains = new Node[200_000];
        for (int i = 0; i < chains.Length; i++) chains[i] = new Node { Next = new Node { Value = i } };
        for (int i = 0; i < (arguments.Length > 0 ? int.Parse(arguments[0]) : 0); i++) Kept.Add(i % 4 == 0 ? i.ToString() : new Node());

        object hashed = new(), locked = new(), both = new();
        Console.WriteLine($"hash {RuntimeHelpers.GetHashCode(hashed)}");
        Console.WriteLine($"thread {Environment.CurrentManagedThreadId}");
        RuntimeHelpers.GetHashCode(both);
        foreach (object each in new[] { locked, locked, both }) Monitor.Enter(each);

        // After this nothing moves, since too little is allocated to start another collection.
        Kept.AddRange([chains, hashed, locked, both, Thread.CurrentThread]);
        GC.Collect();
        foreach (var (name, each) in new (string, object)[] { ("order", order), ("samples", samples), ("chains", chains), ("hashed", hashed), ("locked", locked), ("both", both) })
        {
            object reference = each;
            Console.WriteLine($"{name} 0x{Unsafe.As<object, nint>(ref reference):x}");
        }

        Console.WriteLine("ready");
        while (Console.ReadLine() is string line) Console.WriteLine(line);
    }

    // Each call makes another assembly of the same name.
    static object Emitted(Type second)
    {
        var module = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName("Made"), AssemblyBuilderAccess.Run).DefineDynamicModule("Made");
        var type = module.DefineType("Made.Proxy", TypeAttributes.Public, typeof(object));
        type.DefineField("Small", typeof(byte), FieldAttributes.Public);
        type.DefineField("When", second, FieldAttributes.Public);
        var made = type.CreateType();
        return new[] { Activator.CreateInstance(made), Array.CreateInstance(made, 1), Activator.CreateInstance(typeof(Box<>).MakeGenericType(made)) };
    }
}
