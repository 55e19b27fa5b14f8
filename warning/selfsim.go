package warning

// Warnings about dependence and the mean.
const (
	// ModelMisfit: the model behind a Hurst estimate does not describe the series.
	ModelMisfit Code = "model-misfit"
	// HurstOutOfRange: a Hurst estimate lies outside (0, 1), where no stationary series can be.
	HurstOutOfRange Code = "hurst-out-of-range"
	// NotValidated: the data ended before the tests of LRD batch means passed.
	NotValidated Code = "not-validated"
	// NarrowInterval: an interval for the mean rests on batches or cycles that are not independent.
	NarrowInterval Code = "narrow-interval"
)
