// right.cs binds each of these rightly, on every platform, and few of them word for word.
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

typedef struct kit_colour { uint8_t r, g, b, a; } kit_colour;
typedef struct kit_stamp { uint64_t ticks; } kit_stamp;
typedef struct kit_matrix { float cells[2][2]; } kit_matrix;
typedef struct kit_point { float x, y; } kit_point;
typedef struct kit_line { kit_point ends[2]; kit_point middle; } kit_line;
typedef struct kit_bits { uint32_t kind : 3, level : 5; uint32_t count; } kit_bits;
typedef struct kit_gappy { uint8_t tag; int32_t value; } kit_gappy;
typedef struct kit_value { int32_t tag; union { int32_t whole; double real; char text[8]; }; } kit_value;
typedef struct kit_packet { uint32_t length; uint8_t data[]; } kit_packet;
typedef struct kit_chunk { uint16_t length; uint64_t words[]; } kit_chunk;
typedef struct kit_text { const char *title; char code[6]; int16_t parts[3]; void (*done)(void); } kit_text;
typedef enum kit_mode { KIT_ON, KIT_OFF } kit_mode;
typedef struct kit_sizes { long seconds; size_t length; kit_mode mode; int flag; } kit_sizes;
typedef struct kit_switches { bool first, second; } kit_switches;
typedef struct kit_inner { bool on; uint8_t level; } kit_inner;
typedef struct kit_outer { kit_inner inner; } kit_outer;
typedef struct kit_generated { bool on; uint8_t level; } kit_generated;
typedef struct kit_aligned { char tag; _Alignas(8) int32_t value; } kit_aligned;
typedef struct kit_id { uint8_t bytes[16]; } kit_id;
typedef struct kit_device { int32_t state[4]; } kit_device;
typedef struct kit_backend { void (*read)(void); } kit_backend;
typedef struct kit_friendly { bool on; uint8_t level; } kit_friendly;
typedef struct kit_info { long size; } kit_info;
typedef struct kit_state { uint32_t buttons; } kit_state;
typedef union kit_event { uint32_t type; kit_state state; uint8_t padding[16]; } kit_event;
typedef struct kit_list { int size, length; void *items; } kit_list;
typedef struct kit_number { union { float single; double real; } value; } kit_number;
typedef struct kit_word { uint32_t bits; } kit_word;
typedef struct kit_address { uint16_t family; char rest[6]; } kit_address;
typedef struct kit_port_address { uint16_t family, port; uint32_t host; uint64_t scope; } kit_port_address;
typedef struct kit_sticker { int a, b; } kit_sticker;

void kit_bind(kit_address *address, ...);
void kit_set(kit_switches *switches, const kit_outer *outer, kit_device *device);
void kit_fill(kit_generated *generated, kit_friendly *friendly);
void kit_stat(kit_info *info);
