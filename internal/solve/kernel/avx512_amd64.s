//go:build amd64 && !purego

#include "go_asm.h"
#include "textflag.h"

#define DOT ·dotAVX512
#define AXPY ·axpyAVX512
#define ROTATE ·rotateAVX512
#define DOT4 ·dot4AVX512
#define AXPY4 ·axpy4AVX512
#define TILE ·tileAVX512
#define PATCH ·addPatchAVX512

#define WIDTH 64
#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define V12 Z12
#define V13 Z13
#define V14 Z14
#define V15 Z15

#define HEAD \
	MOVQ  CX, AX     \
	ANDQ  $7, AX     \
	XORL  BX, BX     \
	BTSL  AX, BX     \
	DECL  BX         \
	KMOVW BX, K1     \
	SHLQ  $3, AX     \
	SHLQ  $3, CX

#define LOAD(address, v) VMOVUPD.Z address, K1, v
#define STORE(v, address) VMOVUPD v, K1, address
#define FOLD(v, low) \
	VEXTRACTF64X4 $1, v, Y15 \
	VADDPD        Y15, low, low

#include "leaves_amd64.h"
