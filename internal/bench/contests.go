package bench

var (
	lars        = program{name: "LARS", script: "lars.py"}
	glmnet      = program{name: "glmnet", script: "glmnet.R"}
	glmnetTight = program{name: "glmnet, thresh 1e-13", script: "glmnet.R", threshold: 1e-13}
	adelie      = program{name: "adelie", script: "lasso_peers.py", method: "adelie"}
	adelieTight = program{name: "adelie, tol 1e-13", script: "lasso_peers.py", method: "adelie", threshold: 1e-13}
	celer       = program{name: "celer", script: "lasso_peers.py", method: "celer"}
	celerTight  = program{name: "celer, tol 1e-9", script: "lasso_peers.py", method: "celer", threshold: 1e-9}
	skglm       = program{name: "skglm", script: "lasso_peers.py", method: "skglm"}
	skglmTight  = program{name: "skglm, tol 1e-7", script: "lasso_peers.py", method: "skglm", threshold: 1e-7}

	// These take the graph as it is, and have no warm start, so they solve one λ.
	ecos         = program{name: "ECOS, one λ", script: "ecos.R", oneLambda: true}
	clarabel     = program{name: "Clarabel, one λ", script: "graph_peers.py", method: "clarabel", oneLambda: true}
	pursuit      = program{name: "cut pursuit, one λ", script: "graph_peers.py", method: "pursuit", oneLambda: true}
	pursuitTight = program{name: "cut pursuit, tol 1e-7, one λ", script: "graph_peers.py", method: "pursuit", threshold: 1e-7, oneLambda: true}

	cvGlmnet = program{name: "cv.glmnet", script: "cv_glmnet.R"}
	pandas   = program{name: "pandas", script: "read_tables.py"}
)

// A contest holds a problem's peers and its targets, each as how many times as
// fast saifuse should be.
type contest struct {
	peers           []program
	repeated, first map[program]float64
	// released is the same for the released code, or 0 if that cannot fit the problem.
	released float64
}

// noSlower allows the 5% by which a change may slow a problem.
const noSlower = 0.95

type goals = map[program]float64

var contests = map[string]contest{
	"genes-tree": {
		[]program{lars, glmnet, glmnetTight, adelie, adelieTight, celer, skglm, pursuit, clarabel},
		goals{lars: 15, glmnet: 10}, goals{lars: 10}, noSlower,
	},
	"genes-tree-logistic": {peers: []program{glmnet, adelie}, repeated: goals{glmnet: 5}, released: noSlower},
	"genes-sparse-tree":   {peers: []program{pursuit, pursuitTight, clarabel}, released: 2},
	"genes-network":       {peers: []program{pursuit, pursuitTight, clarabel, ecos}, repeated: goals{ecos: 150}, released: 2},
	"genes-elastic":       {peers: []program{glmnet, glmnetTight, adelie}, repeated: goals{glmnet: 3}},
	"mice":                {peers: []program{pursuit}, released: 2},
	"ball-1":              {peers: []program{pursuit}, released: 4},
	"ball-0.3":            {released: 4},
	"ball-0.03":           {released: 4},
	"ball-0":              {released: 4},
	"brain-tree":          {[]program{lars, glmnet, glmnetTight, adelie, celer, clarabel}, goals{lars: 2}, goals{lars: 2.5}, noSlower},
	"genes-lasso": {
		[]program{lars, glmnet, glmnetTight, adelie, adelieTight, celer, celerTight, skglm, skglmTight},
		goals{lars: 10}, goals{lars: 10}, noSlower,
	},
	"paper-lasso":    {peers: []program{lars, glmnet, adelie}, repeated: goals{lars: 4}, released: noSlower},
	"large-lasso":    {peers: []program{glmnet, adelie, celer}, repeated: goals{glmnet: 3}, released: noSlower},
	"large-logistic": {peers: []program{glmnet, adelie}, repeated: goals{glmnet: 2.5}, released: noSlower},
	"cells":          {peers: []program{glmnet, adelie, skglm}, repeated: goals{glmnet: 2}},
}
