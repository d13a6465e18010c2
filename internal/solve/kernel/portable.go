package kernel

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for len(x) >= 4 && len(y) >= 4 {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
		x, y = x[4:], y[4:]
	}
	for i, xi := range x {
		s0 += xi * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func axpyGo(a float64, x, y []float64) {
	y = y[:len(x)]
	for i, xi := range x {
		y[i] += a * xi
	}
}

func rotateGo(x, y []float64, c, s float64) {
	y = y[:len(x)]
	for i, xi := range x {
		x[i], y[i] = c*xi+s*y[i], c*y[i]-s*xi
	}
}

func dot4Go(out *[4]float64, a, b, c, d, v []float64) {
	a, b, c, d = a[:len(v)], b[:len(v)], c[:len(v)], d[:len(v)]
	var s0, s1, s2, s3 float64
	for i, vi := range v {
		s0 += a[i] * vi
		s1 += b[i] * vi
		s2 += c[i] * vi
		s3 += d[i] * vi
	}
	*out = [4]float64{s0, s1, s2, s3}
}

func axpy4Go(k *[4]float64, a, b, c, d, y []float64) {
	a, b, c, d = a[:len(y)], b[:len(y)], c[:len(y)], d[:len(y)]
	k0, k1, k2, k3 := k[0], k[1], k[2], k[3]
	for i := range y {
		y[i] += (k0*a[i] + k1*b[i]) + (k2*c[i] + k3*d[i])
	}
}

func tileGo(out *[3][4]float64, a *[4][]float64, b *[3][]float64) {
	for c, v := range b {
		dot4Go(&out[c], a[0], a[1], a[2], a[3], v)
	}
}
