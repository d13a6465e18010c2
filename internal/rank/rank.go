// Package rank picks the best few of many scored items in linear time.
package rank

// An Item is a score with the index of what it scores.
type Item struct {
	Score float64
	Index int32
}

// Top reorders items and returns the count of highest score, in no particular
// order. It is Hoare's selection.
func Top(items []Item, count int) []Item {
	if count >= len(items) {
		return items
	}
	for low, high := 0, len(items)-1; low < high; {
		pivot := items[(low+high)/2].Score
		i, j := low, high
		for i <= j {
			for items[i].Score > pivot {
				i++
			}
			for items[j].Score < pivot {
				j--
			}
			if i <= j {
				items[i], items[j] = items[j], items[i]
				i, j = i+1, j-1
			}
		}
		switch {
		case count <= j:
			high = j
		case count >= i:
			low = i
		default:
			return items[:count]
		}
	}
	return items[:count]
}
