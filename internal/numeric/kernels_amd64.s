//go:build !purego

#include "textflag.h"
#include "constants_amd64.h"

// In every loop AX counts elements up to CX, a positive multiple of the step.
#define NEXT(step) ADDQ $step, AX; CMPQ AX, CX; JLT loop

// TERM is one step of Horner's rule, Y1 = Y1*x + c. It spoils Y2.
#define TERM(x, c) VBROADCASTSD c, Y2; VFMADD213PD Y2, x, Y1
#define TERMS2(x, at) TERM(x, (at)(R12)); TERM(x, (at+8)(R12))
#define TERMS10(x, at) TERMS2(x, at); TERMS2(x, at+16); TERMS2(x, at+32); TERMS2(x, at+48); TERMS2(x, at+64)

// POWER turns a whole number k into 2^k, by moving k + 1023 into the exponent's bits.
#define POWER(k) VADDPD Y9, k, k; VPSLLQ $52, k, k

#define EXP_SETUP \
	VBROADCASTSD BIASED, Y9; \
	VBROADCASTSD EXP_LEAST, Y10; \
	VBROADCASTSD EXP_MOST, Y11; \
	VBROADCASTSD ONE, Y12; \
	VBROADCASTSD HALF, Y13

// EXP sets Y1 to exp(Y0) = 2^k exp(r), and spoils Y0, Y2 and Y3. It applies 2^k in two
// halves, so that overflow and gradual underflow come out right. NaN passes through.
#define EXP \
	VMAXPD Y0, Y10, Y0; \
	VMINPD Y0, Y11, Y0; \
	VBROADCASTSD LOG2E, Y3; \
	VMULPD Y0, Y3, Y3; \
	VROUNDPD $0, Y3, Y3; \
	VBROADCASTSD LN2_HIGH, Y2; \
	VFNMADD231PD Y2, Y3, Y0; \
	VBROADCASTSD LN2_LOW, Y2; \
	VFNMADD231PD Y2, Y3, Y0; \
	LEAQ exps<>(SB), R12; \
	VBROADCASTSD (R12), Y1; \
	TERMS10(Y0, 8); \
	VFMADD213PD Y12, Y0, Y1; \
	VFMADD213PD Y12, Y0, Y1; \
	VMULPD Y13, Y3, Y2; \
	VROUNDPD $0, Y2, Y2; \
	VSUBPD Y2, Y3, Y3; \
	POWER(Y2); \
	POWER(Y3); \
	VMULPD Y2, Y1, Y1; \
	VMULPD Y3, Y1, Y1

#define CLEAR4(a, b, c, d) VXORPD a, a, a; VXORPD b, b, b; VXORPD c, c, c; VXORPD d, d, d
#define DOT(at, sum) VMOVUPD at(SI)(AX*8), Y4; VFMADD231PD at(DI)(AX*8), Y4, sum

TEXT ·dotAVX2(SB), NOSPLIT, $0-32
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ n+16(FP), CX
	XORQ AX, AX
	CLEAR4(Y0, Y1, Y2, Y3)

loop:
	DOT(0, Y0)
	DOT(32, Y1)
	DOT(64, Y2)
	DOT(96, Y3)
	NEXT(16)
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VHADDPD      Y0, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VZEROUPPER
	MOVSD        X0, ret+24(FP)
	RET

#define DOTS(b, even, odd) VFMADD231PD (b)(AX*8), Y8, even; VFMADD231PD 32(b)(AX*8), Y9, odd

TEXT ·addDotsAVX2(SB), NOSPLIT, $0-56
	MOVQ sums+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b0+16(FP), R8
	MOVQ b1+24(FP), R9
	MOVQ b2+32(FP), R10
	MOVQ b3+40(FP), R11
	MOVQ n+48(FP), CX
	XORQ AX, AX
	CLEAR4(Y0, Y1, Y2, Y3)
	CLEAR4(Y4, Y5, Y6, Y7)

loop:
	VMOVUPD (SI)(AX*8), Y8
	VMOVUPD 32(SI)(AX*8), Y9
	DOTS(R8, Y0, Y4)
	DOTS(R9, Y1, Y5)
	DOTS(R10, Y2, Y6)
	DOTS(R11, Y3, Y7)
	NEXT(8)
	VADDPD     Y4, Y0, Y0
	VADDPD     Y5, Y1, Y1
	VADDPD     Y6, Y2, Y2
	VADDPD     Y7, Y3, Y3
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x20, Y2, Y0, Y1
	VPERM2F128 $0x31, Y2, Y0, Y3
	VADDPD     Y3, Y1, Y1
	VADDPD     (DI), Y1, Y1
	VMOVUPD    Y1, (DI)
	VZEROUPPER
	RET

// It rounds the product before adding, so that a row's result does not depend on its position.
#define SCALED(at) VMULPD at(SI)(AX*8), Y0, Y1; VADDPD at(DI)(AX*8), Y1, Y1; VMOVUPD Y1, at(DI)(AX*8)

TEXT ·addScaledAVX2(SB), NOSPLIT, $0-32
	MOVQ         dst+0(FP), DI
	MOVQ         x+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSD scale+24(FP), Y0
	XORQ         AX, AX

loop:
	SCALED(0)
	SCALED(32)
	NEXT(8)
	VZEROUPPER
	RET

#define PLUS(x, scale) VMULPD (x)(AX*8), scale, Y6; VMULPD 32(x)(AX*8), scale, Y7; VADDPD Y6, Y4, Y4; VADDPD Y7, Y5, Y5
// AHEAD asks memory for the next block of rows while this one is worked on. An address beyond the column is harmless.
#define AHEAD(x) PREFETCHT1 2048(x)(AX*8)

TEXT ·addFourScaledAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst+0(FP), DI
	MOVQ         scales+8(FP), SI
	MOVQ         x0+16(FP), R8
	MOVQ         x1+24(FP), R9
	MOVQ         x2+32(FP), R10
	MOVQ         x3+40(FP), R11
	MOVQ         n+48(FP), CX
	VBROADCASTSD (SI), Y0
	VBROADCASTSD 8(SI), Y1
	VBROADCASTSD 16(SI), Y2
	VBROADCASTSD 24(SI), Y3
	XORQ         AX, AX

loop:
	VMOVUPD (DI)(AX*8), Y4
	VMOVUPD 32(DI)(AX*8), Y5
	PLUS(R8, Y0); AHEAD(R8)
	PLUS(R9, Y1); AHEAD(R9)
	PLUS(R10, Y2); AHEAD(R10)
	PLUS(R11, Y3); AHEAD(R11)
	VMOVUPD Y4, (DI)(AX*8)
	VMOVUPD Y5, 32(DI)(AX*8)
	NEXT(8)
	VZEROUPPER
	RET

#define PRODUCT(at) VMOVUPD at(SI)(AX*8), Y0; VMULPD at(BX)(AX*8), Y0, Y0; VMOVUPD Y0, at(DI)(AX*8)

TEXT ·multiplyAVX2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ n+24(FP), CX
	XORQ AX, AX

loop:
	PRODUCT(0)
	PRODUCT(32)
	NEXT(8)
	VZEROUPPER
	RET

TEXT ·expAVX2(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ n+16(FP), CX
	XORQ AX, AX
	EXP_SETUP

loop:
	VMOVUPD (SI)(AX*8), Y0
	EXP
	VMOVUPD Y1, (DI)(AX*8)
	NEXT(4)
	VZEROUPPER
	RET

TEXT ·addExponentialsAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst+0(FP), DI
	MOVQ         x+8(FP), SI
	MOVQ         y+16(FP), BX
	MOVQ         n+24(FP), CX
	VBROADCASTSD weight+32(FP), Y6
	VBROADCASTSD a+40(FP), Y7
	VBROADCASTSD b+48(FP), Y8
	XORQ         AX, AX
	EXP_SETUP

loop:
	VMULPD      (SI)(AX*8), Y7, Y0
	VFMADD231PD (BX)(AX*8), Y8, Y0
	EXP
	VFMADD213PD (DI)(AX*8), Y6, Y1
	VMOVUPD     Y1, (DI)(AX*8)
	NEXT(4)
	VZEROUPPER
	RET

// The tail beyond |z| is the density times Mills's ratio, so it keeps its digits however small.
TEXT ·normalAVX2(SB), NOSPLIT, $0-32
	MOVQ         p+0(FP), DI
	MOVQ         density+8(FP), BX
	MOVQ         z+16(FP), SI
	MOVQ         n+24(FP), CX
	XORQ         AX, AX
	EXP_SETUP
	VBROADCASTSD FIVE, Y14

loop:
	VMOVUPD      (SI)(AX*8), Y8
	VPSLLQ       $1, Y8, Y4
	VPSRLQ       $1, Y4, Y4
	VBROADCASTSD FORTY, Y2
	VMINPD       Y4, Y2, Y4          // x = min(|z|, 40)
	VMULPD       Y13, Y4, Y3
	VXORPD       Y0, Y0, Y0
	VFNMADD231PD Y3, Y4, Y0
	EXP
	VBROADCASTSD INV_ROOT_TWO_PI, Y2
	VMULPD       Y2, Y1, Y7          // the density
	VADDPD       Y14, Y4, Y5
	VDIVPD       Y5, Y12, Y5         // 1/(x + 5)
	VADDPD       Y4, Y4, Y4
	VFMSUB213PD  Y12, Y5, Y4         // (x - 5)/(x + 5)
	LEAQ         mills<>(SB), R12
	VBROADCASTSD (R12), Y1
	TERMS10(Y4, 8)
	TERMS10(Y4, 88)
	TERMS2(Y4, 168)
	VMULPD       Y5, Y1, Y1
	VMULPD       Y7, Y1, Y1          // the tail
	VSUBPD       Y1, Y12, Y2
	VBLENDVPD    Y8, Y1, Y2, Y1
	VMOVUPD      Y1, (DI)(AX*8)
	VMOVUPD      Y7, (BX)(AX*8)
	NEXT(4)
	VZEROUPPER
	RET

// With x = 2^k (1 + f), 1 + f near 1 and s = f/(2 + f), ln x is k ln 2 + 2 atanh(s), and 2s = f - sf.
TEXT ·logAVX2(SB), NOSPLIT, $0-32
	MOVQ         dst+0(FP), DI
	MOVQ         x+8(FP), SI
	MOVQ         n+16(FP), CX
	XORQ         AX, AX
	LEAQ         logs<>(SB), R12
	VBROADCASTSD LEAST_NORMAL, Y7
	VBROADCASTSD LARGEST, Y8
	VBROADCASTSD BIASED, Y9
	VBROADCASTSD TWO_52, Y10
	VBROADCASTSD ONE, Y12
	VBROADCASTSD ROOT_HALF, Y11
	VPSUBQ       Y11, Y12, Y11    // added to the bits of x, it carries into the exponent from sqrt(2) up
	VBROADCASTSD LN2_HIGH, Y13
	VBROADCASTSD LN2_LOW, Y14

loop:
	VMOVUPD      (SI)(AX*8), Y0
	VCMPPD       $0x1d, Y7, Y0, Y1
	VCMPPD       $0x12, Y8, Y0, Y2
	VANDPD       Y2, Y1, Y1
	VMOVMSKPD    Y1, DX
	CMPL         DX, $15
	JNE          done
	VPADDQ       Y11, Y0, Y3
	VPSRLQ       $52, Y3, Y3
	VPSLLQ       $52, Y3, Y2
	VPSUBQ       Y2, Y0, Y0
	VPADDQ       Y12, Y0, Y0       // 1 + f
	VPOR         Y10, Y3, Y3
	VSUBPD       Y9, Y3, Y3        // k
	VADDPD       Y12, Y0, Y4
	VSUBPD       Y12, Y0, Y0       // f
	VDIVPD       Y4, Y0, Y4        // s
	VMULPD       Y4, Y4, Y5
	VBROADCASTSD (R12), Y1
	TERMS2(Y5, 8)
	TERMS2(Y5, 24)
	TERMS2(Y5, 40)
	TERM(Y5, 56(R12))
	VFMSUB213PD  Y0, Y5, Y1
	VFMADD213PD  Y0, Y4, Y1
	VFMADD231PD  Y14, Y3, Y1
	VFMADD231PD  Y13, Y3, Y1
	VMOVUPD      Y1, (DI)(AX*8)
	NEXT(4)

done:
	VZEROUPPER
	MOVQ AX, ret+24(FP)
	RET

// With small = exp(-|z|) in slope and ln(1 + small) in value, it follows the last loop of LogLogisticTo.
TEXT ·finishLogisticAVX2(SB), NOSPLIT, $0-40
	MOVQ         value+0(FP), DI
	MOVQ         slope+8(FP), BX
	MOVQ         curvature+16(FP), DX
	MOVQ         z+24(FP), SI
	MOVQ         n+32(FP), CX
	XORQ         AX, AX
	VBROADCASTSD ONE, Y12
	VXORPD       Y13, Y13, Y13

loop:
	VMOVUPD      (SI)(AX*8), Y0
	VMOVUPD      (BX)(AX*8), Y1      // small
	VADDPD       Y12, Y1, Y2
	VDIVPD       Y2, Y12, Y3         // larger
	VSUBPD       Y12, Y2, Y2
	VSUBPD       Y2, Y1, Y2          // rounding
	VFMADD213PD  (DI)(AX*8), Y3, Y2
	VMINPD       Y0, Y13, Y4
	VSUBPD       Y2, Y4, Y4
	VMOVUPD      Y4, (DI)(AX*8)
	VMULPD       Y3, Y1, Y1          // the smaller chance
	VBLENDVPD    Y0, Y3, Y1, Y4
	VMOVUPD      Y4, (BX)(AX*8)
	VFNMADD213PD Y13, Y3, Y1
	VMOVUPD      Y1, (DX)(AX*8)
	NEXT(4)
	VZEROUPPER
	RET

TEXT ·minusAbsAVX2(SB), NOSPLIT, $0-24
	MOVQ     dst+0(FP), DI
	MOVQ     x+8(FP), SI
	MOVQ     n+16(FP), CX
	XORQ     AX, AX
	VPCMPEQQ Y0, Y0, Y0
	VPSLLQ   $63, Y0, Y0

loop:
	VORPD   (SI)(AX*8), Y0, Y1
	VMOVUPD Y1, (DI)(AX*8)
	NEXT(4)
	VZEROUPPER
	RET
