//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The 32 bytes from lastBytes<>+n on are zeros, and then n of ones.
DATA lastBytes<>+32(SB)/8, $-1
DATA lastBytes<>+40(SB)/8, $-1
DATA lastBytes<>+48(SB)/8, $-1
DATA lastBytes<>+56(SB)/8, $-1
GLOBL lastBytes<>(SB), RODATA|NOPTR, $64

#define SPREAD(value, x, y) MOVL $value, AX; VMOVD AX, x; VPBROADCASTD x, y

// ENDS sets a bit of out for each of 32 bytes that can end a cell.
#define ENDS(at, out) \
	VMOVDQU at, Y0; \
	VPCMPEQB Y0, Y6, Y1; \
	VPCMPEQB Y0, Y8, Y2; \
	VPCMPEQB Y0, Y9, Y0; \
	VPOR Y1, Y2, Y1; \
	VPOR Y1, Y0, Y0; \
	VPMOVMSKB Y0, out

// The ends of the cells are found 64 bytes at a time, so that no cell waits for the one before it. A cell's digits
// are gathered at the right of a vector, without the decimal mark, and multiplied out in pairs, fours and eights.
//
//	SI the cell's start    R8 its end    R9 its window    R10 where the 64 bytes start    R11 the ends left in them
//	R12 1 if it is negative    R13 its digits    R14 its decimals    R15 its evidence    AX its digits as a number
TEXT ·runAVX2(SB), NOSPLIT, $0-89
	MOVQ         marks+64(FP), BX
	VPBROADCASTB runMarks_delimiter(BX), Y6
	VPBROADCASTB runMarks_decimal(BX), Y7
	SPREAD(0x0a0a0a0a, X8, Y8)
	SPREAD(0x0d0d0d0d, X9, Y9)
	SPREAD(0x30303030, X10, Y10)
	SPREAD(0x09090909, X11, Y11)
	SPREAD(0x010a010a, X12, Y12)
	SPREAD(0x00010064, X13, Y13)
	SPREAD(0x00012710, X14, Y14)
	MOVQ         text_base+0(FP), SI
	ADDQ         at+24(FP), SI
	MOVQ         windows_base+32(FP), R9
	MOVQ         row+56(FP), DI
	MOVQ         $0, cells+80(FP)
	MOVB         $0, isLast+88(FP)

findEnds:
	MOVQ text_base+0(FP), AX
	ADDQ text_len+8(FP), AX
	SUBQ SI, AX
	CMPQ AX, $const_readAfter
	JLE  done
	MOVQ SI, R10
	ENDS((SI), R11)
	ENDS(32(SI), AX)
	SHLQ $32, AX
	ORQ  AX, R11
	JZ   done

cell:
	MOVQ   cells+80(FP), AX
	CMPQ   AX, windows_len+40(FP)
	JGE    done
	CMPQ   DI, (window_floats+8)(R9)
	JGE    done
	TZCNTQ R11, R8
	ADDQ   R10, R8
	XORL   R12, R12
	CMPB   (SI), $'-'
	SETEQ  R12
	LEAQ   (SI)(R12*1), BX // the first digit
	MOVQ   R8, R13
	SUBQ   BX, R13
	LEAQ   -1(R13), AX
	CMPQ   AX, $22
	JHI    done

	VMOVDQU   -32(R8), Y0
	VPCMPEQB  Y0, Y7, Y1
	VPMOVMSKB Y1, R14
	LZCNTL    R14, R14
	LEAQ      lastBytes<>(SB), DX
	XORL      R15, R15
	CMPQ      R14, R13
	JLT       hasMark
	XORL      R14, R14
	JMP       gather

hasMark:
	TESTQ     R14, R14
	JZ        done
	DECQ      R13
	VMOVDQU   (DX)(R14*1), Y1
	VMOVDQU   -33(R8), Y2
	VPBLENDVB Y1, Y0, Y2, Y0
	MOVL      $(const_sawMark|const_provedMark|const_measured), R15

gather:
	// There must be 1 to 15 whole digits, and no zero before others.
	MOVQ    R13, CX
	SUBQ    R14, CX
	LEAQ    -1(CX), AX
	CMPQ    AX, $14
	JHI     done
	MOVBLZX (BX), BX
	XORL    CX, CX
	CMPL    BX, $'0'
	CMOVLEQ AX, CX
	TESTL   CX, CX
	JNZ     done

	VPSUBB       Y10, Y0, Y0
	VPAND        (DX)(R13*1), Y0, Y0
	VPSUBUSB     Y11, Y0, Y1
	VPTEST       Y1, Y1
	JNZ          done
	VPMADDUBSW   Y12, Y0, Y0
	VPMADDWD     Y13, Y0, Y0
	VPACKUSDW    Y0, Y0, Y0
	VPMADDWD     Y14, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VMOVQ        X1, BX
	MOVL         BX, AX
	SHRQ         $32, BX
	IMULQ        $100000000, AX
	ADDQ         BX, AX
	CMPQ         R13, $16
	JGT          long

hasDigits:
	LEAQ -1(R14), BX
	CMPQ BX, $3
	JCS  fewDecimals

hasEvidence:
	MOVQ       AX, BX
	SHRQ       $53, BX
	JNZ        divide
	VXORPD     X0, X0, X0
	VCVTSI2SDQ AX, X0, X0
	LEAQ       ·powersOfTen(SB), BX
	VDIVSD     (BX)(R14*8), X0, X0
	VMOVQ      X0, AX

hasValue:
	SHLQ    $63, R12
	ORQ     R12, AX
	MOVBLZX (R8), CX
	CMPB    CX, $13
	JNE     store
	CMPB    1(R8), $10
	JNE     done
	INCQ    R8
	MOVL    $10, CX

store:
	MOVQ  window_floats(R9), BX
	MOVQ  AX, (BX)(DI*8)
	ORB   R15, window_evidence(R9)
	INCQ  cells+80(FP)
	ADDQ  $window__size, R9
	LEAQ  1(R8), SI
	CMPB  CX, $10
	JEQ   last
	BLSRQ R11, R11
	JNZ   cell
	JMP   findEnds

last:
	MOVB $1, isLast+88(FP)

done:
	SUBQ text_base+0(FP), SI
	MOVQ SI, end+72(FP)
	VZEROUPPER
	RET

long: // of which at most 19 may count
	VPEXTRD $1, X0, BX
	CMPL    BX, $1000
	JGE     done
	MOVQ    $10000000000000000, DX
	IMULQ   DX, BX
	ADDQ    BX, AX
	JMP     hasDigits

fewDecimals: // as in scanNumber
	CMPQ    R14, $2
	JEQ     twoDecimals
	JGT     threeDecimals
	MOVL    $(const_sawMark|const_provedMark|const_oneDecimal), R15
	JMP     hasEvidence

twoDecimals:
	MOVBLZX -2(R8), BX
	MOVBLZX -1(R8), DX
	LEAQ    (BX)(BX*4), BX
	LEAQ    -528(DX)(BX*2), BX // less '0' in both places
	LEAQ    ·byHundredths(SB), DX
	MOVBLZX (DX)(BX*1), R15
	ORL     $(const_sawMark|const_provedMark), R15
	JMP     hasEvidence

threeDecimals:
	LEAQ    -1000(AX), BX
	MOVL    $(const_sawMark|const_measured), DX
	CMPQ    BX, $999000
	CMOVLCS DX, R15
	JMP     hasEvidence

divide: // as in divideExactly
	LZCNTQ     AX, R13
	SHLXQ      R13, AX, AX
	LEAQ       ·powersOfFive(SB), BX
	MOVQ       (BX)(R14*8), BX
	LZCNTQ     BX, CX
	SHLXQ      CX, BX, BX
	MOVQ       AX, DX
	SHRQ       $2, DX
	SHLQ       $62, AX
	DIVQ       BX
	XORL       BX, BX
	TESTQ      DX, DX
	SETNE      BX
	ORQ        BX, AX
	VXORPD     X0, X0, X0
	VCVTSI2SDQ AX, X0, X0
	VMOVQ      X0, AX
	SUBQ       R13, CX
	SUBQ       R14, CX
	SUBQ       $62, CX
	SHLQ       $52, CX
	ADDQ       CX, AX
	JMP        hasValue
