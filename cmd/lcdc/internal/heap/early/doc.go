// Package early puts the first of the heap on a huge page, on Linux, when it is imported. It imports
// next to nothing, so that Go initialises it before the packages whose tables fill that page.
package early
