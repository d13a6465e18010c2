package table

import (
	"math"
	"math/bits"
)

// maxDigits is how many decimal digits always fit in a uint64.
const maxDigits = 19

var (
	// powersOfTen are the ones that a float64 holds exactly.
	powersOfTen = [...]float64{
		1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
		1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
	}
	// powersOfFive are the ones that a uint64 holds.
	powersOfFive = func() (powers [28]uint64) {
		powers[0] = 1
		for k := 1; k < len(powers); k++ {
			powers[k] = 5 * powers[k-1]
		}
		return powers
	}()
)

// scanNumbers is the hot loop of all text formats. It fills dst from the
// fields of s while they are plain decimal numbers, each followed by the
// delimiter or the end, and returns how many it read and where the next field
// starts, which is len(s)+1 after the last. Values are correctly rounded; a
// number for which that takes more than one step is left to the caller.
func scanNumbers(dst []float64, s []byte, delimiter, point byte) (n, next int) {
	for ; n < len(dst) && uint(next) < uint(len(s)); n++ {
		// Signs come at random, so they are taken without a branch.
		var negative int
		if s[next] == '-' {
			negative = 1
		}
		start := next + negative
		i, mantissa, exponent := start, uint64(0), 0
		for ; uint(i) < uint(len(s)) && s[i]-'0' < 10; i++ {
			mantissa = 10*mantissa + uint64(s[i]-'0')
		}
		digits := i - start
		if uint(i) < uint(len(s)) && s[i] == point {
			i++
			fraction := i
			for ; uint(i) < uint(len(s)) && s[i]-'0' < 10; i++ {
				mantissa = 10*mantissa + uint64(s[i]-'0')
			}
			exponent = fraction - i
			digits -= exponent
		}
		if digits == 0 || digits > maxDigits && digits-leadingZeros(s[start:i]) > maxDigits {
			break
		}
		if uint(i) < uint(len(s)) && s[i] != delimiter {
			power, length := scanExponent(s[i:])
			if i += length; i < len(s) && s[i] != delimiter {
				break
			}
			exponent += power
		}
		var v float64
		switch exact := mantissa < 1<<53; {
		case exact && uint(-exponent) < uint(len(powersOfTen)):
			v = float64(int64(mantissa)) / powersOfTen[-exponent]
		case exact && uint(exponent) < uint(len(powersOfTen)):
			v = float64(int64(mantissa)) * powersOfTen[exponent]
		case uint(-exponent) < uint(len(powersOfFive)):
			v = divideByPowerOfTen(mantissa, -exponent)
		default:
			return n, next
		}
		dst[n] = math.Float64frombits(math.Float64bits(v) | uint64(negative)<<63)
		next = i + 1
	}
	return n, next
}

// leadingZeros counts the zeros before the first other digit of a number.
func leadingZeros(number []byte) (zeros int) {
	for _, c := range number {
		if c == '0' {
			zeros++
		} else if c-'0' < 10 {
			break
		}
	}
	return zeros
}

// scanExponent reads an exponent such as "e-05" of up to three digits from the
// start of s, which is not empty. Its length is 0 if there is none.
func scanExponent(s []byte) (power, length int) {
	if s[0]|0x20 != 'e' || len(s) < 2 {
		return 0, 0
	}
	start := 1
	if s[1] == '-' || s[1] == '+' {
		start = 2
	}
	for length = start; length < min(len(s), start+3) && s[length]-'0' < 10; length++ {
		power = 10*power + int(s[length]-'0')
	}
	if length == start {
		return 0, 0
	}
	if s[1] == '-' {
		power = -power
	}
	return power, length
}

// divideByPowerOfTen returns m/10ᵏ = (m/5ᵏ)·2⁻ᵏ, correctly rounded. With both
// operands shifted to full width the integer quotient has 62 or 63 bits, so
// setting its last bit where there is a remainder lets the conversion to 53
// bits round as the exact quotient would.
func divideByPowerOfTen(m uint64, k int) float64 {
	up, down := bits.LeadingZeros64(m), bits.LeadingZeros64(powersOfFive[k])
	m <<= up
	quotient, remainder := bits.Div64(m>>2, m<<62, powersOfFive[k]<<down)
	scale := math.Float64frombits(uint64(1023-62-up+down-k) << 52)
	return float64(int64(quotient|min(remainder, 1))) * scale
}
