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

// A contest holds a problem's peers and its targets.
type contest struct {
	peers      []program
	firstCalls bool // are timed too
	// level is the peer, if any, that saifuse should be level with, and wholeGoal how many
	// times as fast as the released code its whole Fit should be, or 0.
	level     program
	wholeGoal float64
}

var contests = map[string]contest{
	"genes-tree":          {peers: []program{lars, glmnet, glmnetTight, adelie, adelieTight, celer, skglm, pursuit, clarabel}, firstCalls: true, wholeGoal: 1.5},
	"genes-tree-logistic": {peers: []program{glmnet, adelie}},
	"genes-sparse-tree":   {peers: []program{pursuit, pursuitTight, clarabel}},
	"genes-network":       {peers: []program{pursuit, pursuitTight, clarabel, ecos}},
	"genes-elastic":       {peers: []program{glmnet, glmnetTight, adelie}},
	"mice":                {peers: []program{pursuit}},
	"ball-1":              {peers: []program{pursuit}},
	"brain-tree":          {peers: []program{lars, glmnet, glmnetTight, adelie, celer, clarabel}, firstCalls: true},
	"genes-lasso":         {peers: []program{lars, glmnet, glmnetTight, adelie, adelieTight, celer, celerTight, skglm, skglmTight}, firstCalls: true},
	"paper-lasso":         {peers: []program{lars, glmnet, adelie}},
	"large-lasso":         {peers: []program{glmnet, adelie, adelieTight, celer}, level: adelie},
	"large-logistic":      {peers: []program{glmnet, adelie}},
	"cells":               {peers: []program{glmnet, adelie, skglm}},
}
