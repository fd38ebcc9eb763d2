using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection.Emit;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace ClrLayout.Host.Generics;

/// <summary>Steps through a method's IL.</summary>
internal static class Instructions
{
    private const byte FirstOfTwoBytes = 0xFE;

    private static readonly Dictionary<ushort, OperandType> Operands = typeof(OpCodes).GetFields()
        .Select(field => (OpCode)field.GetValue(null)!).ToDictionary(code => (ushort)code.Value, code => code.OperandType);

    /// <summary>The signature of its locals, and the types, fields and methods that its instructions name.</summary>
    public static IEnumerable<EntityHandle> HandlesIn(MethodBodyBlock? body)
    {
        if (body is null)
        {
            yield break;
        }

        yield return body.LocalSignature;
        for (BlobReader code = body.GetILReader(); code.RemainingBytes > 0;)
        {
            OperandType operand = ReadOperation(ref code);
            if (operand is OperandType.InlineType or OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineTok or OperandType.InlineSig)
            {
                yield return MetadataTokens.EntityHandle(code.ReadInt32());
            }
            else
            {
                int length = operand == OperandType.InlineSwitch ? checked((int)code.ReadUInt32() * sizeof(int)) : LengthOf(operand);
                code.Offset += length;
            }
        }
    }

    private static OperandType ReadOperation(ref BlobReader code)
    {
        byte first = code.ReadByte();
        ushort value = first == FirstOfTwoBytes ? (ushort)((first << 8) | code.ReadByte()) : first;
        return Operands.TryGetValue(value, out OperandType operand) ? operand : throw new BadImageFormatException("an instruction is not known");
    }

    private static int LengthOf(OperandType operand) => operand switch
    {
        OperandType.InlineNone => 0,
        OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
        OperandType.InlineVar => 2,
        OperandType.InlineI8 or OperandType.InlineR => 8,
        _ => 4,
    };
}
