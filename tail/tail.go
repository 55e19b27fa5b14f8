// Package tail says whether the largest values of a sample follow a power law,
// P(X > x) ~ x^-α, and estimates α.
//
// Hill's estimator returns a number for any sample, so start with Analyze, which
// also gives a verdict that rests on evidence of its own. Only positive values
// form the tail. Functions take time linear in the sample and a few megabytes,
// never modify their input, and involve no randomness.
package tail

import (
	"cmp"
	"fmt"

	"github.com/trafficstat/trafficstat/warning"
)

// Options adjust an analysis. The zero value works.
type Options struct {
	K          int     // how many of the largest values the estimators use; 0 chooses from the data
	Confidence float64 // of the intervals; 0 means 0.95
}

// A Result is everything Analyze finds. An estimate that the data cannot give is
// nil, and a warning says why.
type Result struct {
	N        int // values in the sample
	Positive int // those above zero

	Verdict Verdict
	Reason  string // one line, without a capital or a full stop
	Family  Family // the law that fits the tail best; empty if none could be fitted

	Hill         *HillEstimate
	Moment       *MomentEstimate // from the same values as Hill
	ParetoQQ     *QQFit          // over all positive values
	ParetoQQTail *QQFit          // over the same values as Hill

	Cap          float64       // the ceiling at which values pile up, or 0
	Consequences *Consequences // nil unless the verdict is Heavy
	Plots        Plots
	Warnings     []warning.Warning
}

// Analyze runs every estimator on x and judges its tail. Give x in time order if
// it has one, so that clusters of large values are allowed for. The verdict does
// not depend on the options.
func Analyze(x []float64, o Options) (*Result, error) {
	a, err := newAnalysis(x, o)
	if err != nil {
		return nil, err
	}
	r := &Result{N: len(x), Positive: a.positive}
	if a.capped > 0 {
		r.Cap = a.levels[0].value
	}
	judged := a.judge()
	r.Verdict, r.Reason, r.Family = judged.verdict, judged.reason, judged.best.family.name

	if qq, err := a.paretoQQ(a.positive); err == nil {
		r.ParetoQQ = &qq
	}
	top, err := a.top()
	if err != nil {
		r.Warnings = append(r.Warnings, warning.New(warning.NotEstimated, "No tail index: %v.", err))
	} else {
		a.estimate(r, top)
	}
	a.explain(r, judged)
	r.Plots = a.plots(max(1, top.clustering))
	return r, nil
}

func (a *analysis) estimate(r *Result, top top) {
	hill := a.hill(top)
	r.Hill = &hill
	moment, momentErr := a.moment(top)
	if momentErr == nil {
		r.Moment = &moment
	}
	qq, qqErr := a.paretoQQ(top.k)
	if qqErr == nil {
		r.ParetoQQTail = &qq
	}
	if err := cmp.Or(momentErr, qqErr); err != nil {
		r.Warnings = append(r.Warnings, warning.New(warning.NotEstimated, "Hill's estimate has no cross-check: %v.", err))
	}
	r.Warnings = append(r.Warnings, a.caveats(top, r.Verdict)...)
}

// An analysis is a sample with the work that its estimators share.
type analysis struct {
	*sample
	Options
	capped int   // how many values are piled up at a ceiling
	bins   []bin // from the top down
	fits   []fit // of every family, at every depth

	binClustering, roughness float64 // what the bins' weights allow for
}

func newAnalysis(x []float64, o Options) (*analysis, error) {
	o.Confidence = cmp.Or(o.Confidence, 0.95)
	if !(o.Confidence > 0 && o.Confidence < 1) {
		return nil, fmt.Errorf("the confidence must be between 0 and 1, not %g", o.Confidence)
	}
	s, err := newSample(x, o.K)
	if err != nil {
		return nil, err
	}
	if o.K < 0 || o.K == 1 || o.K >= s.positive {
		return nil, fmt.Errorf("k must be from 2 to %d, one less than the number of positive values, not %d", s.positive-1, o.K)
	}
	a := &analysis{sample: s, Options: o, capped: s.pileUp()}
	a.cutBins()
	a.fits = fitFamilies(a.bins)
	return a, nil
}
