namespace Dispatch.Soak;

public sealed class SoakOptions
{
    public int Requests { get; init; } = 200_000;

    public int Clients { get; init; } = 64;

    /// <summary>A run that takes longer is stopped, and fails.</summary>
    public int Minutes { get; init; } = 45;

    public void Validate()
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(Requests, 100);
        ArgumentOutOfRangeException.ThrowIfLessThan(Clients, Staff.Fewest);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Clients, 100);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Minutes);
    }
}
