/* Writes layout-*.bin as GCC lays them out on x86-64:  cc layouts.c -o $TMP/l && $TMP/l */
#include <stdint.h>
#include <stdio.h>

struct Natural { uint8_t a; double b; int16_t c; uint32_t d; uint8_t e; };
#pragma pack(push, 2)
struct Pack2 { uint8_t a; double b; int16_t c; uint32_t d; uint8_t e; };
struct NaturalInPack2 { uint8_t first; struct Natural inner; uint8_t last; };
#pragma pack(4)
struct Pack4 { uint8_t a; double b; int16_t c; uint32_t d; uint8_t e; };
#pragma pack(1)
struct Pack1 { uint8_t a; double b; int16_t c; uint32_t d; uint8_t e; };
#pragma pack(pop)
struct PackedInNatural { uint8_t first; struct Pack1 one; struct Pack2 two[2]; struct Pack4 four; uint8_t last; };

enum Color { RED, GREEN, BLUE };
struct Arrays {
  _Bool on; uint16_t wide[3]; char name[3]; int32_t grid[2][2]; uint8_t raw[1]; float samples[2];
  int8_t tiny; enum Color color; uint8_t more; int64_t big;
};

struct Signed { int32_t a : 5; uint32_t b : 1; int32_t c : 17; int32_t d : 9; uint8_t after; };
struct Wide { uint64_t a : 7; uint64_t b : 32; int64_t c : 25; uint8_t after; };
/* Without the ": 0", GCC would start `a` in the byte after `before`. */
struct Units { uint8_t before; uint32_t : 0; uint32_t a : 4, b : 28; uint16_t c : 9, d : 7; uint8_t e : 3, f : 5; };
struct Squeezed { uint8_t before; uint32_t a : 4, b : 20; uint32_t c : 30; };
struct __attribute__((packed)) Straddle { uint8_t a : 3; uint32_t b : 31; int16_t c : 6; uint8_t after; };
struct __attribute__((scalar_storage_order("big-endian"))) Network { uint16_t a : 3; int16_t b : 13; uint32_t c; };

#define SAVE(name, type, ...) do { \
    static const union { struct type value; char bytes[sizeof(struct type)]; } data = {{__VA_ARGS__}}; \
    FILE *file = fopen("layout-" name ".bin", "wb"); \
    fwrite(data.bytes, sizeof data.bytes, 1, file); \
    fclose(file); \
  } while (0)
#define FIVE 1, 0.5, -3, 4000000000u, 5

int main(void) {
  SAVE("natural", Natural, FIVE);
  SAVE("pack1", Pack1, FIVE);
  SAVE("pack2", Pack2, FIVE);
  SAVE("pack4", Pack4, FIVE);
  SAVE("natural-in-pack2", NaturalInPack2, 7, {FIVE}, 8);
  SAVE("packed-in-natural", PackedInNatural, 7, {FIVE}, {{FIVE}, {FIVE}}, {FIVE}, 8);
  SAVE("arrays", Arrays, 1, {'h', 0xe9}, "abc", {{1, -2}, {3, -4}}, {9}, {1.5f, -2}, -1, BLUE, 6, -7);
  SAVE("signed", Signed, -16, 1, -40000, 255, 9);
  SAVE("wide", Wide, 100, 4000000000u, -9000000, 9);
  SAVE("units", Units, 7, 9, 200000000, 300, 100, 5, 17);
  SAVE("squeezed", Squeezed, 7, 9, 1000000, 1000000000);
  SAVE("straddle", Straddle, 5, 2000000000, -20, 9);
  SAVE("network", Network, 5, -3000, 4000000000u);
}
