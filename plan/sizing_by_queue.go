package plan

// These choose between sizing one queue for one target and sizing for every
// class's, and add what the discipline has to say.

func (a *analysis) sizeQueuedLink(q question) (Row, error) {
	size := a.sizeLink
	if a.Queue.hasClassTargets() {
		size = a.sizeSharedLink
	}
	row, err := size(q)
	if err != nil {
		return row, err
	}
	return row, a.complete(&row, q, Link{row.Rate.Recommended.Bps, q.buffer})
}

func (a *analysis) sizeQueuedBuffer(q question) (Row, error) {
	size := a.sizeBuffer
	if a.Queue.hasClassTargets() {
		size = a.sizeSharedBuffer
	}
	row, err := size(q)
	if err != nil {
		return row, err
	}
	return row, a.complete(&row, q, row.link())
}

// complete adds the classes on the link that was found, and a policer's other contracts.
func (a *analysis) complete(row *Row, q question, found Link) error {
	if row.Queue == nil {
		var err error
		row.Queue, err = a.service(a.Queue.Discipline, question{buffer: found.Buffer, loss: q.loss, bps: found.Bps}, nil)
		if err != nil {
			return err
		}
	}
	return a.addContracts(row, q)
}

// recommendedRate returns the recommendation alone.
func (a *analysis) recommendedRate(q question) (*Recommendation, error) {
	var rates Rates
	_, _, err := a.setRecommended(&rates, q, a.slottedTarget(q.buffer, q.loss))
	if err == nil && !a.Queue.hasClassTargets() {
		err = a.resizeRate(&rates, q)
	}
	if err != nil || !a.Queue.hasClassTargets() {
		return rates.Recommended, err
	}
	shared, err := a.recommendShared(a.Queue.Discipline, q, rates.Recommended.TraceBps)
	return shared.Recommendation, err
}

// onGivenLink joins the answers to both questions: the classes are those on the
// link that was given, and the rest is from the sizing.
func onGivenLink(sized, given *Service) *Service {
	if sized == nil || given == nil {
		return sized
	}
	both := *sized
	both.Bps, both.Classes = given.Bps, given.Classes
	return &both
}
