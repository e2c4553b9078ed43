package stages

func french() map[string]string { return nil }
