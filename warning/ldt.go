package warning

// Warnings about effective-bandwidth estimates.
const (
	// FewEffectiveSamples: a handful of batches, cycles or windows carry the
	// estimate, so it is likely too low and its interval cannot be trusted.
	FewEffectiveSamples Code = "few-effective-samples"
	// HeavyBursts: the largest batches or cycles fall off like a power, so the
	// traffic may have no effective bandwidth at all.
	HeavyBursts Code = "heavy-bursts"
	// CorrelatedBatches: the traffic is correlated beyond the batch size.
	CorrelatedBatches Code = "correlated-batches"
	// DependentCycles: the traffic does not regenerate where the cycles were cut.
	DependentCycles Code = "dependent-cycles"
	// FewCycles: there are too few regeneration cycles.
	FewCycles Code = "few-cycles"
	// Imprecise: the estimate is sound, but its sampling error is large.
	Imprecise Code = "imprecise"
	// Approximation: the formula is far from the exact one on this traffic.
	Approximation Code = "approximation"
)
