//go:build arm64 && !purego

#include "textflag.h"

// The assembler lacks these instructions. The arguments are register numbers,
// with the destination last.
#define VFADD(m, n, d) WORD $(0x4e60d400 | m<<16 | n<<5 | d)
#define VFMUL(m, n, d) WORD $(0x6e60dc00 | m<<16 | n<<5 | d)
#define VFADDP(m, n, d) WORD $(0x6e60d400 | m<<16 | n<<5 | d)
#define VFADDPS(m, n, d) WORD $(0x6e20d400 | m<<16 | n<<5 | d)
#define VSXTL(n, d) WORD $(0x0f10a400 | n<<5 | d)
#define VSXTL2(n, d) WORD $(0x4f10a400 | n<<5 | d)
#define VSCVTF(n, d) WORD $(0x4e21d800 | n<<5 | d)

#define CLEAR4(a, b, c, d) \
	VEOR a.B16, a.B16, a.B16 \
	VEOR b.B16, b.B16, b.B16 \
	VEOR c.B16, c.B16, c.B16 \
	VEOR d.B16, d.B16, d.B16

// ADDSUMS adds the sums of the lanes of four vectors to the four numbers at R0,
// and moves R0 past them.
#define ADDSUMS(a, b, c, d) \
	VLD1   (R0), [V28.D2, V29.D2] \
	VFADDP(b, a, 30)              \
	VFADDP(d, c, 31)              \
	VFADD(30, 28, 28)             \
	VFADD(31, 29, 29)             \
	VST1.P [V28.D2, V29.D2], 32(R0)

// FOUR loads the arguments that addDot4 and axpy4 share.
#define FOUR \
	MOVD out+0(FP), R0      \
	MOVD a_base+8(FP), R1   \
	MOVD b_base+32(FP), R2  \
	MOVD c_base+56(FP), R3  \
	MOVD d_base+80(FP), R4  \
	MOVD v_base+104(FP), R5 \
	MOVD v_len+112(FP), R6

// func dotNEON(x, y []float64) float64
TEXT ·dotNEON(SB), NOSPLIT, $0-56
	MOVD x_base+0(FP), R1
	MOVD x_len+8(FP), R6
	MOVD y_base+24(FP), R2
	CLEAR4(V0, V1, V2, V3)
	CBZ  R6, done

loop:
	VLD1.P 64(R1), [V4.D2, V5.D2, V6.D2, V7.D2]
	VLD1.P 64(R2), [V16.D2, V17.D2, V18.D2, V19.D2]
	VFMLA  V4.D2, V16.D2, V0.D2
	VFMLA  V5.D2, V17.D2, V1.D2
	VFMLA  V6.D2, V18.D2, V2.D2
	VFMLA  V7.D2, V19.D2, V3.D2
	SUBS   $8, R6
	BGT    loop

done:
	VFADD(1, 0, 0)
	VFADD(3, 2, 2)
	VFADD(2, 0, 0)
	VFADDP(0, 0, 0)
	FMOVD F0, ret+48(FP)
	RET

// ADDTO adds k times the next block of a column to V4 and V5.
#define ADDTO(column, k) \
	VLD1.P 32(column), [V6.D2, V7.D2] \
	VFMLA  V6.D2, k.D2, V4.D2         \
	VFMLA  V7.D2, k.D2, V5.D2

// func axpyNEON(a float64, x, y []float64)
TEXT ·axpyNEON(SB), NOSPLIT, $0-56
	MOVD a+0(FP), R0
	MOVD x_base+8(FP), R1
	MOVD x_len+16(FP), R6
	MOVD y_base+32(FP), R5
	VDUP R0, V0.D2
	CBZ  R6, done

loop:
	VLD1   (R5), [V4.D2, V5.D2]
	ADDTO(R1, V0)
	VST1.P [V4.D2, V5.D2], 32(R5)
	SUBS   $4, R6
	BGT    loop

done:
	RET

// func rotateNEON(x, y []float64, c, s float64)
TEXT ·rotateNEON(SB), NOSPLIT, $0-64
	MOVD x_base+0(FP), R1
	MOVD x_len+8(FP), R6
	MOVD y_base+24(FP), R2
	MOVD c+48(FP), R3
	MOVD s+56(FP), R4
	VDUP R3, V0.D2
	VDUP R4, V1.D2
	CBZ  R6, done

loop:
	VLD1   (R1), [V2.D2, V3.D2]
	VLD1   (R2), [V4.D2, V5.D2]
	VFMUL(2, 0, 16)
	VFMUL(3, 0, 17)
	VFMUL(4, 0, 18)
	VFMUL(5, 0, 19)
	VFMLA  V4.D2, V1.D2, V16.D2
	VFMLA  V5.D2, V1.D2, V17.D2
	VFMLS  V2.D2, V1.D2, V18.D2
	VFMLS  V3.D2, V1.D2, V19.D2
	VST1.P [V16.D2, V17.D2], 32(R1)
	VST1.P [V18.D2, V19.D2], 32(R2)
	SUBS   $4, R6
	BGT    loop

done:
	RET

#define DOT(column, low, high) \
	VLD1.P 32(column), [V18.D2, V19.D2] \
	VFMLA  V16.D2, V18.D2, low.D2       \
	VFMLA  V17.D2, V19.D2, high.D2

// func addDot4NEON(out *[4]float64, a, b, c, d, v []float64)
TEXT ·addDot4NEON(SB), NOSPLIT, $0-128
	FOUR
	CLEAR4(V0, V1, V2, V3)
	CLEAR4(V4, V5, V6, V7)
	CBZ R6, done

loop:
	VLD1.P 32(R5), [V16.D2, V17.D2]
	DOT(R1, V0, V4)
	DOT(R2, V1, V5)
	DOT(R3, V2, V6)
	DOT(R4, V3, V7)
	SUBS   $4, R6
	BGT    loop

done:
	VFADD(4, 0, 0)
	VFADD(5, 1, 1)
	VFADD(6, 2, 2)
	VFADD(7, 3, 3)
	ADDSUMS(0, 1, 2, 3)
	RET

// func axpy4NEON(k *[4]float64, a, b, c, d, y []float64)
TEXT ·axpy4NEON(SB), NOSPLIT, $0-128
	FOUR
	VLD4R (R0), [V0.D2, V1.D2, V2.D2, V3.D2]
	CBZ   R6, done

loop:
	VLD1   (R5), [V4.D2, V5.D2]
	ADDTO(R1, V0)
	ADDTO(R2, V1)
	ADDTO(R3, V2)
	ADDTO(R4, V3)
	VST1.P [V4.D2, V5.D2], 32(R5)
	SUBS   $4, R6
	BGT    loop

done:
	RET

#define ROW(column, a, b, c) \
	VLD1.P 16(column), [V19.D2] \
	VFMLA  V16.D2, V19.D2, a.D2 \
	VFMLA  V17.D2, V19.D2, b.D2 \
	VFMLA  V18.D2, V19.D2, c.D2

// func addTileNEON(out *[3][4]float64, a *[4][]float64, b *[3][]float64)
// It leaves out an odd last row.
TEXT ·addTileNEON(SB), NOSPLIT, $0-24
	MOVD a+8(FP), R0
	MOVD (R0), R1
	MOVD 24(R0), R2
	MOVD 48(R0), R3
	MOVD 72(R0), R4
	MOVD b+16(FP), R0
	MOVD (R0), R7
	MOVD 8(R0), R6
	MOVD 24(R0), R8
	MOVD 48(R0), R9
	MOVD out+0(FP), R0
	CLEAR4(V0, V1, V2, V3)
	CLEAR4(V4, V5, V6, V7)
	CLEAR4(V8, V9, V10, V11)
	LSR  $1, R6
	CBZ  R6, done

loop:
	VLD1.P 16(R7), [V16.D2]
	VLD1.P 16(R8), [V17.D2]
	VLD1.P 16(R9), [V18.D2]
	ROW(R1, V0, V4, V8)
	ROW(R2, V1, V5, V9)
	ROW(R3, V2, V6, V10)
	ROW(R4, V3, V7, V11)
	SUBS   $1, R6
	BGT    loop

done:
	ADDSUMS(0, 1, 2, 3)
	ADDSUMS(4, 5, 6, 7)
	ADDSUMS(8, 9, 10, 11)
	RET

// func coarseDotNEON(v []float32, x []int16) float32
// The length of v is a positive multiple of 16.
TEXT ·coarseDotNEON(SB), NOSPLIT, $0-52
	MOVD v_base+0(FP), R1
	MOVD v_len+8(FP), R6
	MOVD x_base+24(FP), R2
	CLEAR4(V0, V1, V2, V3)

loop:
	VLD1.P 64(R1), [V16.S4, V17.S4, V18.S4, V19.S4]
	VLD1.P 32(R2), [V20.H8, V21.H8]
	VSXTL(20, 4)
	VSXTL2(20, 5)
	VSXTL(21, 6)
	VSXTL2(21, 7)
	VSCVTF(4, 4)
	VSCVTF(5, 5)
	VSCVTF(6, 6)
	VSCVTF(7, 7)
	VFMLA  V4.S4, V16.S4, V0.S4
	VFMLA  V5.S4, V17.S4, V1.S4
	VFMLA  V6.S4, V18.S4, V2.S4
	VFMLA  V7.S4, V19.S4, V3.S4
	SUBS   $16, R6
	BGT    loop

	VFADDPS(1, 0, 0)
	VFADDPS(3, 2, 2)
	VFADDPS(2, 0, 0)
	VFADDPS(0, 0, 0)
	VFADDPS(0, 0, 0)
	FMOVS F0, ret+48(FP)
	RET
