package resultfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/internal/dataset"
)

func pivotOf(cells string) *Pivot {
	keys := IDs{&dataset.IDs{Names: []string{"city", "week"}, Cells: strings.Fields(cells)}}
	v := Variable{RowKeys: keys}
	for i := range keys.Len() {
		v.Values = append(v.Values, float64(i+1))
	}
	return v.Pivot()
}

func TestAPivotKeepsAWeekThatTheFirstRowLacksInItsPlace(t *testing.T) {
	p := pivotOf("Oslo W1  Oslo W3  Graz W1  Graz W2  Graz W3  Riga W4")
	if got := fmt.Sprint(p.Rows, p.Columns, p.Values); got != "[[Oslo] [Graz] [Riga]] [W1 W2 W3 W4] [1 NaN 2 NaN 3 4 5 NaN NaN NaN NaN 6]" {
		t.Errorf("got %s", got)
	}
}

func TestNoPivotLosesAnEntryOrIsMostlyEmpty(t *testing.T) {
	for _, cells := range []string{"Oslo W1  Oslo W1", "a 1  b 2  c 3  d 4  e 5  f 6"} {
		if p := pivotOf(cells); p != nil {
			t.Errorf("%s gives %v", cells, p)
		}
	}
}
