//go:build amd64 && !purego

#include "textflag.h"

// func largestAVX2(x []float64) float64
// The length of x is a positive multiple of 8.
TEXT ·largestAVX2(SB), NOSPLIT, $0-32
	MOVQ     x_base+0(FP), SI
	MOVQ     x_len+8(FP), CX
	VPCMPEQD Y0, Y0, Y0
	VPSRLQ   $1, Y0, Y0     // all but the sign
	VXORPD   Y1, Y1, Y1
	VXORPD   Y2, Y2, Y2

loop:
	VANDPD (SI), Y0, Y3
	VANDPD 32(SI), Y0, Y4
	VMAXPD Y3, Y1, Y1
	VMAXPD Y4, Y2, Y2
	ADDQ   $64, SI
	SUBQ   $8, CX
	JGT    loop

	VMAXPD       Y2, Y1, Y1
	VEXTRACTF128 $1, Y1, X2
	VMAXPD       X2, X1, X1
	VPERMILPD    $1, X1, X2
	VMAXPD       X2, X1, X1
	VZEROUPPER
	MOVSD        X1, ret+24(FP)
	RET

// func coarsenAVX2(dst []int16, x []float64, scale float64)
// The length of x is a positive multiple of 8.
TEXT ·coarsenAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         x_base+24(FP), SI
	MOVQ         x_len+32(FP), CX
	VBROADCASTSD scale+48(FP), Y0

loop:
	VMULPD     (SI), Y0, Y1
	VMULPD     32(SI), Y0, Y2
	VCVTPD2DQY Y1, X1
	VCVTPD2DQY Y2, X2
	VPACKSSDW  X2, X1, X1
	VMOVDQU    X1, (DI)
	ADDQ       $64, SI
	ADDQ       $16, DI
	SUBQ       $8, CX
	JGT        loop
	VZEROUPPER
	RET

#define COLUMN(offset, pointer, sum) \
	MOVLQSX offset(BX), pointer \
	IMULQ   CX, pointer         \
	ADDQ    SI, pointer         \
	VPXOR   sum, sum, sum

#define ADD(pointer, sum) \
	VPMOVSXWD   (pointer)(AX*1), Y5 \
	VCVTDQ2PS   Y5, Y5              \
	VFMADD231PS Y5, Y4, sum

// func coarseDotsAVX2(dst []float32, cells []int16, index []int32, v []float32)
// The length of index is a positive multiple of 4.
TEXT ·coarseDotsAVX2(SB), NOSPLIT, $0-96
	MOVQ dst_base+0(FP), DI
	MOVQ cells_base+24(FP), SI
	MOVQ index_base+48(FP), BX
	MOVQ index_len+56(FP), R12
	MOVQ v_base+72(FP), DX
	MOVQ v_len+80(FP), CX
	SHLQ $1, CX

four:
	COLUMN(0, R8, Y0)
	COLUMN(4, R9, Y1)
	COLUMN(8, R10, Y2)
	COLUMN(12, R11, Y3)
	XORQ AX, AX
	LEAQ (R8)(CX*8), R13 // in a whole pass, the columns after the next four

loop:
	PREFETCHT0 (R13)(AX*4)
	VMOVUPS (DX)(AX*2), Y4
	ADD(R8, Y0)
	ADD(R9, Y1)
	ADD(R10, Y2)
	ADD(R11, Y3)
	ADDQ    $16, AX
	CMPQ    AX, CX
	JLT     loop

	VHADDPS      Y1, Y0, Y0
	VHADDPS      Y3, Y2, Y2
	VHADDPS      Y2, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VADDPS       X1, X0, X0
	VMOVDQU      X0, (DI)
	ADDQ         $16, DI
	ADDQ         $16, BX
	SUBQ         $4, R12
	JGT          four
	VZEROUPPER
	RET
