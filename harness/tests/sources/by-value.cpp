// The twins of by-value.cs. Needs g++ 12 or later, for _Float16:
//   g++ -O2 -shared -fPIC by-value.cpp -o libby-value.so
#include <cstdint>
#include <cstring>
#include <xmmintrin.h>

// Compares the fields and not the padding, which neither side has to carry.
template <class T> static bool same(T left, T right)
{
    __builtin_clear_padding(&left);
    __builtin_clear_padding(&right);
    return std::memcmp(&left, &right, sizeof(T)) == 0;
}

// The struct comes by pointer too, to compare with. The pointer is first, where nothing can displace it.
#define TAKE(T) \
    extern "C" int take_##T(const void* sent, int64_t a, double b, T value, int64_t c, double d) \
    { \
        T expected; \
        std::memcpy(&expected, sent, sizeof(T)); \
        return same(value, expected) && a == 1001 && b == 2.5 && c == 3003 && d == 4.5; \
    }
#define TWIN(T, ...) struct T { __VA_ARGS__ }; TAKE(T)

TWIN(Sample, int32_t id; double value;)
TWIN(Position, float x, y, z;)
TWIN(FixedFloats, float values[3]; int32_t count;)
TWIN(InlineFloats, float elements[3];)
TWIN(FloatOrInt, union { float real; int32_t bits; };)
TWIN(Misaligned, uint8_t kind; int32_t length __attribute__((packed));)

TWIN(Switch, int32_t on; char key; float level;)
TWIN(Stamped, double when; int32_t id;)

TWIN(Marker, )
TWIN(Reading, Marker tag; float low, high;)
TWIN(NestedMarker, struct { int16_t kind; Marker tag; } first; int32_t count;)
TWIN(LargeReading, Marker tag; double low, high;)

TWIN(MarkerThenLong, Marker tag; int64_t count;)
TWIN(DoubleThenMarker, double value; Marker tag;)
TWIN(Lane, alignas(16) int32_t id;)
TWIN(FloatLane, alignas(16) float level;)

TWIN(IntThenReserved, int32_t id; char reserved[12];)
TWIN(DoubleThenReserved, double value; char reserved[8];)
TWIN(ReservedThenDouble, char reserved[8]; double value;)
TWIN(ReservedThenFloat, char reserved[4]; float level;)
TWIN(Opaque, char reserved[16];)

TWIN(Quad, __m128 lanes;)
TWIN(CountedPair, int32_t count; __m64 lanes;)
TWIN(ScaledQuad, __m128 lanes; float scale;)

TWIN(HalfPair, _Float16 u, v;)
TWIN(HalfAndShort, _Float16 weight; int16_t index;)

TWIN(PackedEntries, struct __attribute__((packed)) { int32_t key; uint8_t kind; } elements[2];)

TWIN(Ledger, __int128 total;)
TWIN(NestedLedger, int32_t closed; struct { unsigned __int128 amount; } last;)
TWIN(HoldsTuple, int32_t from, to;)
