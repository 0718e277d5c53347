package matrix

import (
	"math"
	"sync"
)

type lazySummary struct {
	once sync.Once
	Summary
}

func (s *lazySummary) of(m Matrix) *Summary {
	s.once.Do(func() {
		rows, cols := m.Dims()
		s.ColumnMax, s.Finite = make([]float64, cols), true
		for i := range rows {
			_, values := m.Row(i)
			s.LongestRow = max(s.LongestRow, len(values))
			for j, v := range entries(m, i) {
				s.ColumnMax[j] = max(s.ColumnMax[j], math.Abs(v))
				s.Finite = s.Finite && v-v == 0
			}
		}
	})
	return &s.Summary
}
