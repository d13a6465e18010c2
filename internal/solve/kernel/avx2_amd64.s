//go:build amd64 && !purego

#include "go_asm.h"
#include "textflag.h"

#define DOT ·dotAVX2
#define AXPY ·axpyAVX2
#define ROTATE ·rotateAVX2
#define DOT4 ·dot4AVX2
#define AXPY4 ·axpy4AVX2
#define TILE ·tileAVX2
#define PATCH ·addPatchAVX2

#define WIDTH 32
#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define V14 Y14
#define V15 Y15

// Four set lanes, then four clear ones: a window into this is a tail's mask.
DATA lanes<>+0(SB)/8, $-1
DATA lanes<>+8(SB)/8, $-1
DATA lanes<>+16(SB)/8, $-1
DATA lanes<>+24(SB)/8, $-1
GLOBL lanes<>(SB), RODATA|NOPTR, $64

#define HEAD \
	SHLQ    $3, CX             \
	MOVQ    CX, AX             \
	ANDQ    $(WIDTH-1), AX     \
	LEAQ    lanes<>+32(SB), BX \
	SUBQ    AX, BX             \
	VMOVUPD (BX), V11

#define LOAD(address, v) VMASKMOVPD address, V11, v
#define STORE(v, address) VMASKMOVPD v, V11, address
#define FOLD(v, low)

#include "leaves_amd64.h"
