// Package denoise fits one value to each node of a graph:
//
//	minimise  ½ Σ a_u (y_u − x_u)² + λ Σ w_uv |x_u − x_v| + λ Σ v_u |x_u|.
//
// Think of a_u (y_u − x_u) as water that node u must be rid of, through edges
// that carry at most λw and a drain to the ground that carries at most λv. A fit
// is optimal exactly when such a flow exists in which each edge between unequal
// values is full, and runs downhill. The flow is the dual point: every route
// finds one beside its values, and certify.go measures the gap between the two.
//
// There are four routes, all direct:
//
//	a chain with even weights   one segment at a time        scan.go, chain.go
//	any other chain             a dynamic programme, O(n)    message.go
//	a forest                    the same, O(n log n)         tree.go, forest.go
//	a graph with cycles         recursive minimum cuts       cuts.go, maxflow.go
//
// All rest on one fact. Which nodes lie above a level t depends only on the
// derivatives of the nodes' costs at t. So the L1 term is no more than a shift
// of the data: down by λv for the levels above zero, and up for those below. With
// even weights that is a soft threshold of the fit without it.
//
// On these routes stand the rates (rates.go), the choice of λ (choose.go, noise.go)
// and the segments with refitted means (segment.go, partition.go, regions.go, residuals.go).
package denoise
