// The assembly leaves, written once for both vector widths. The including file
// defines:
//
//	WIDTH, V0..V15  the bytes in a vector, and the vector registers
//	HEAD            turns the count in CX into bytes, sets AX to the bytes of the
//	                partial first vector and prepares its mask; uses BX and V11
//	LOAD, STORE     move that partial vector
//	FOLD(v, low)    adds the upper half of v to low if v is wider; uses Y15
//
// Each leaf handles the partial vector first, then whole ones from AX to CX.

// SUM4 stores the sums of the lanes of four vectors at address.
#define SUM4(va, a, vb, b, vc, c, vd, d, address) \
	FOLD(va, a)               \
	FOLD(vb, b)               \
	FOLD(vc, c)               \
	FOLD(vd, d)               \
	VHADDPD    b, a, a        \
	VHADDPD    d, c, c        \
	VPERM2F128 $0x21, c, a, b \
	VBLENDPD   $0xc, c, a, a  \
	VADDPD     b, a, a        \
	VMOVUPD    a, address

// func dot(x, y []float64) float64
TEXT DOT(SB), NOSPLIT, $0-56
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	MOVQ y_base+24(FP), DI
	HEAD
	LOAD((SI), V4)
	LOAD((DI), V5)
	VMULPD V4, V5, V0
	VXORPD X1, X1, X1
	VXORPD X2, X2, X2
	VXORPD X3, X3, X3

four:
	LEAQ        (4*WIDTH)(AX), BX
	CMPQ        BX, CX
	JGT         one
	VMOVUPD     (SI)(AX*1), V4
	VMOVUPD     WIDTH(SI)(AX*1), V5
	VMOVUPD     (2*WIDTH)(SI)(AX*1), V6
	VMOVUPD     (3*WIDTH)(SI)(AX*1), V7
	VFMADD231PD (DI)(AX*1), V4, V0
	VFMADD231PD WIDTH(DI)(AX*1), V5, V1
	VFMADD231PD (2*WIDTH)(DI)(AX*1), V6, V2
	VFMADD231PD (3*WIDTH)(DI)(AX*1), V7, V3
	MOVQ        BX, AX
	JMP         four

one:
	CMPQ        AX, CX
	JGE         done
	VMOVUPD     (SI)(AX*1), V4
	VFMADD231PD (DI)(AX*1), V4, V0
	ADDQ        $WIDTH, AX
	JMP         one

done:
	VADDPD       V2, V1, V1
	VADDPD       V3, V0, V0
	VADDPD       V1, V0, V0
	FOLD(V0, Y0)
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VZEROUPPER
	MOVSD        X0, ret+48(FP)
	RET

// func axpy(a float64, x, y []float64)
TEXT AXPY(SB), NOSPLIT, $0-56
	VBROADCASTSD a+0(FP), V0
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         y_base+32(FP), DI
	HEAD
	TESTQ        AX, AX
	JZ           test
	LOAD((SI), V1)
	LOAD((DI), V2)
	VFMADD231PD  V1, V0, V2
	STORE(V2, (DI))
	JMP          test

loop:
	VMOVUPD     (DI)(AX*1), V2
	VFMADD231PD (SI)(AX*1), V0, V2
	VMOVUPD     V2, (DI)(AX*1)
	ADDQ        $WIDTH, AX

test:
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

#define TURN \
	VMULPD       V2, V0, V4 \
	VMULPD       V3, V0, V5 \
	VFMADD231PD  V3, V1, V4 \
	VFNMADD231PD V2, V1, V5

// func rotate(x, y []float64, c, s float64)
TEXT ROTATE(SB), NOSPLIT, $0-64
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	MOVQ         y_base+24(FP), DI
	VBROADCASTSD c+48(FP), V0
	VBROADCASTSD s+56(FP), V1
	HEAD
	TESTQ        AX, AX
	JZ           test
	LOAD((SI), V2)
	LOAD((DI), V3)
	TURN
	STORE(V4, (SI))
	STORE(V5, (DI))
	JMP          test

loop:
	VMOVUPD (SI)(AX*1), V2
	VMOVUPD (DI)(AX*1), V3
	TURN
	VMOVUPD V4, (SI)(AX*1)
	VMOVUPD V5, (DI)(AX*1)
	ADDQ    $WIDTH, AX

test:
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

// FOUR loads the arguments that dot4 and axpy4 share.
#define FOUR \
	MOVQ out+0(FP), DX      \
	MOVQ a_base+8(FP), R8   \
	MOVQ b_base+32(FP), R9  \
	MOVQ c_base+56(FP), R10 \
	MOVQ d_base+80(FP), R11 \
	MOVQ v_base+104(FP), DI \
	MOVQ v_len+112(FP), CX  \
	HEAD

#define LOAD4 \
	LOAD((R8), V4)  \
	LOAD((R9), V5)  \
	LOAD((R10), V6) \
	LOAD((R11), V7) \
	LOAD((DI), V8)

#define DOTS(offset, a, b, c, d) \
	VMOVUPD     offset(DI)(AX*1), V8     \
	VFMADD231PD offset(R8)(AX*1), V8, a  \
	VFMADD231PD offset(R9)(AX*1), V8, b  \
	VFMADD231PD offset(R10)(AX*1), V8, c \
	VFMADD231PD offset(R11)(AX*1), V8, d

// func dot4(out *[4]float64, a, b, c, d, v []float64)
TEXT DOT4(SB), NOSPLIT, $0-128
	FOUR
	LOAD4
	VMULPD V8, V4, V4
	VMULPD V8, V5, V5
	VMULPD V8, V6, V6
	VMULPD V8, V7, V7
	VXORPD X0, X0, X0
	VXORPD X1, X1, X1
	VXORPD X2, X2, X2
	VXORPD X3, X3, X3

two:
	LEAQ (2*WIDTH)(AX), BX
	CMPQ BX, CX
	JGT  one
	DOTS(0, V0, V1, V2, V3)
	DOTS(WIDTH, V4, V5, V6, V7)
	MOVQ BX, AX
	JMP  two

one:
	CMPQ AX, CX
	JGE  done
	DOTS(0, V0, V1, V2, V3)

done:
	VADDPD V4, V0, V0
	VADDPD V5, V1, V1
	VADDPD V6, V2, V2
	VADDPD V7, V3, V3
	SUM4(V0, Y0, V1, Y1, V2, Y2, V3, Y3, (DX))
	VZEROUPPER
	RET

// func axpy4(k *[4]float64, a, b, c, d, y []float64)
TEXT AXPY4(SB), NOSPLIT, $0-128
	FOUR
	VBROADCASTSD (DX), V0
	VBROADCASTSD 8(DX), V1
	VBROADCASTSD 16(DX), V2
	VBROADCASTSD 24(DX), V3
	TESTQ        AX, AX
	JZ           test
	LOAD4
	VFMADD231PD  V4, V0, V8
	VFMADD231PD  V5, V1, V8
	VFMADD231PD  V6, V2, V8
	VFMADD231PD  V7, V3, V8
	STORE(V8, (DI))
	JMP          test

loop:
	VMOVUPD     (DI)(AX*1), V8
	VFMADD231PD (R8)(AX*1), V0, V8
	VFMADD231PD (R9)(AX*1), V1, V8
	VFMADD231PD (R10)(AX*1), V2, V8
	VFMADD231PD (R11)(AX*1), V3, V8
	VMOVUPD     V8, (DI)(AX*1)
	ADDQ        $WIDTH, AX

test:
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

#define START(column, a, b, c) \
	LOAD((column), V15) \
	VMULPD V12, V15, a  \
	VMULPD V13, V15, b  \
	VMULPD V14, V15, c

#define ROW(column, a, b, c) \
	VMOVUPD     (column)(AX*1), V15 \
	VFMADD231PD V12, V15, a         \
	VFMADD231PD V13, V15, b         \
	VFMADD231PD V14, V15, c

// func tile(out *[3][4]float64, a *[4][]float64, b *[3][]float64)
TEXT TILE(SB), NOSPLIT, $0-24
	MOVQ a+8(FP), AX
	MOVQ (AX), R8
	MOVQ 24(AX), R9
	MOVQ 48(AX), R10
	MOVQ 72(AX), R11
	MOVQ b+16(FP), AX
	MOVQ (AX), SI
	MOVQ 8(AX), CX
	MOVQ 24(AX), DI
	MOVQ 48(AX), DX
	HEAD
	LOAD((SI), V12)
	LOAD((DI), V13)
	LOAD((DX), V14)
	START(R8, V0, V4, V8)
	START(R9, V1, V5, V9)
	START(R10, V2, V6, V10)
	START(R11, V3, V7, V11) // the mask in V11 is overwritten last
	JMP  test

loop:
	VMOVUPD (SI)(AX*1), V12
	VMOVUPD (DI)(AX*1), V13
	VMOVUPD (DX)(AX*1), V14
	ROW(R8, V0, V4, V8)
	ROW(R9, V1, V5, V9)
	ROW(R10, V2, V6, V10)
	ROW(R11, V3, V7, V11)
	ADDQ    $WIDTH, AX

test:
	CMPQ AX, CX
	JLT  loop
	MOVQ out+0(FP), DX
	SUM4(V0, Y0, V1, Y1, V2, Y2, V3, Y3, (DX))
	SUM4(V4, Y4, V5, Y5, V6, Y6, V7, Y7, 32(DX))
	SUM4(V8, Y8, V9, Y9, V10, Y10, V11, Y11, 64(DX))
	VZEROUPPER
	RET

#define GET(a, b, c) \
	VMOVUPD (DI), a            \
	VMOVUPD WIDTH(DI), b       \
	VMOVUPD (2*WIDTH)(DI), c   \
	ADDQ    R8, DI

#define PUT(a, b, c) \
	SUBQ    R8, DI             \
	VMOVUPD a, (DI)            \
	VMOVUPD b, WIDTH(DI)       \
	VMOVUPD c, (2*WIDTH)(DI)

#define TERM(column, a, b, c) \
	VBROADCASTSD (column)(AX*1), V15 \
	VFMADD231PD  V12, V15, a         \
	VFMADD231PD  V13, V15, b         \
	VFMADD231PD  V14, V15, c

// func addPatch(p *patch)
TEXT PATCH(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), AX
	MOVQ patch_dst(AX), DI
	MOVQ patch_dstStride(AX), R8
	MOVQ patch_a(AX), SI
	MOVQ (patch_a+8)(AX), R11
	MOVQ (patch_a+16)(AX), R12
	MOVQ (patch_a+24)(AX), R13
	MOVQ patch_aStride(AX), R9
	MOVQ patch_b(AX), DX
	MOVQ patch_bStride(AX), R10
	MOVQ patch_ahead(AX), BX
	MOVQ patch_aheadStride(AX), R14
	MOVQ patch_depth(AX), CX
	SHLQ $3, R8
	SHLQ $3, R9
	SHLQ $3, R10
	SHLQ $3, R14
	XORQ AX, AX
	GET(V0, V1, V2)
	GET(V3, V4, V5)
	GET(V6, V7, V8)
	GET(V9, V10, V11)

loop:
	VMOVUPD    (DX), V12
	VMOVUPD    WIDTH(DX), V13
	VMOVUPD    (2*WIDTH)(DX), V14
	PREFETCHT1 (BX)
	TERM(SI, V0, V1, V2)
	TERM(R11, V3, V4, V5)
	TERM(R12, V6, V7, V8)
	TERM(R13, V9, V10, V11)
	ADDQ       R9, AX
	ADDQ       R10, DX
	ADDQ       R14, BX
	DECQ       CX
	JNZ        loop
	PUT(V9, V10, V11)
	PUT(V6, V7, V8)
	PUT(V3, V4, V5)
	PUT(V0, V1, V2)
	VZEROUPPER
	RET
