namespace Behalf.Benchmarks;

/// <summary>
/// What one comparison found. Each ratio is Behalf's time over the baseline's in one pair of turns, in rising order.
/// </summary>
internal sealed record Result(Scenario Scenario, double BaselineNanoseconds, double[] Ratios)
{
    public (long Baseline, long WithBehalf)? Bytes { get; init; }

    public (int Baseline, int WithBehalf)? RoundTrips { get; init; }

    public double Ratio => Comparison.Median(Ratios);

    public override string ToString()
    {
        int quarter = Ratios.Length / 4;
        return $"{Scenario.Name}: {Ratio:0.000} (middle half {Ratios[quarter]:0.000} to {Ratios[^(1 + quarter)]:0.000}) "
            + $"of {BaselineNanoseconds / 1000:N0} µs"
            + (Bytes is { } bytes ? $"; {bytes.WithBehalf:N0} bytes against {bytes.Baseline:N0}" : "")
            + (RoundTrips is { } trips ? $"; {trips.WithBehalf} round trips against {trips.Baseline}" : "");
    }
}
