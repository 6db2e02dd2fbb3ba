package kernels

// multiplyGeneric is the portable tier of the sparse kernels. It takes the rows
// that start delimits, which are the first of ax and y, and adds to aty.
func (a *Sparse[T, I]) multiplyGeneric(kind int, start []I, ax, aty, x, y []float64) {
	// With no capacity to spare, slicing checks the offsets against the length.
	n := min(len(a.Index), len(a.Values))
	index, values, y := a.Index[:n:n], a.Values[:n:n], y[:len(start)-1]
	switch kind {
	case sparseForward, sparseStrided:
		gatherRows(ax[:len(y)], start, index, values, x)
	case sparseBackward:
		scatterRows(aty, start, index, values, y)
	case sparseBoth:
		gatherAndScatterRows(ax, aty, start, index, values, x, y)
	case sparseNormal:
		for i, b := range y {
			index, values := index[start[i]:start[i+1]], values[start[i]:start[i+1]]
			ax[i] = gather(index, values, x) - b
			scatter(aty, index, values, ax[i])
		}
	case sparseMoments:
		for i := range y {
			ax[i], y[i], aty[i] = rowMoments(index[start[i]:start[i+1]], values[start[i]:start[i+1]], x)
		}
	}
}

func gatherRows[T Float, I Index](ax []float64, start, index []I, values []T, x []float64) {
	from, ends := start[0], start[1:][:len(ax)]
	for i, to := range ends {
		ax[i], from = gather(index[from:to], values[from:to], x), to
	}
}

func scatterRows[T Float, I Index](aty []float64, start, index []I, values []T, y []float64) {
	for i, c := range y {
		if c != 0 {
			from, to := start[i], start[i+1]
			scatter(aty, index[from:to], values[from:to], c)
		}
	}
}

func gatherAndScatterRows[T Float, I Index](ax, aty []float64, start, index []I, values []T, x, y []float64) {
	aty = aty[:len(x)]
	for i, c := range y {
		from, to := start[i], start[i+1]
		index := index[from:to]
		values := values[from:to][:len(index)]
		var sum float64
		for k, j := range index {
			v := float64(values[k])
			sum += v * x[j]
			aty[j] += c * v
		}
		ax[i] = sum
	}
}

func gather[T Float, I Index](index []I, values []T, x []float64) (sum float64) {
	values = values[:len(index)]
	for k, j := range index {
		sum += float64(values[k]) * x[j]
	}
	return sum
}

func scatter[T Float, I Index](dst []float64, index []I, values []T, c float64) {
	values = values[:len(index)]
	for k, j := range index {
		dst[j] += c * float64(values[k])
	}
}

func rowMoments[T Float, I Index](index []I, values []T, x []float64) (dot, sum, squares float64) {
	values = values[:len(index)]
	for k, j := range index {
		v := float64(values[k])
		dot, sum, squares = dot+v*x[j], sum+v, squares+v*v
	}
	return dot, sum, squares
}
