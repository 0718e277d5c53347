package dataset

import (
	"sync"
	"syscall"

	"github.com/local-curvature/lcdc/internal/parallel"
)

var views struct {
	sync.Mutex
	all [][]byte
}

// adviseOnView asks for huge pages, in which the kernel then reads a file that is not in its cache.
func adviseOnView(view []byte) {
	_ = syscall.Madvise(view, syscall.MADV_HUGEPAGE) // only advice
	views.Lock()
	defer views.Unlock()
	views.all = append(views.all, view)
}

// DropPages empties the page tables of the mapped files on all cores, which the end of the process
// would do on one. The data stays readable.
func DropPages() {
	const piece = 8 << 20
	views.Lock()
	defer views.Unlock()
	for _, view := range views.all {
		parallel.For((len(view)+piece-1)/piece, func(k int) {
			_ = syscall.Madvise(view[k*piece:min((k+1)*piece, len(view))], syscall.MADV_DONTNEED)
		})
	}
}
