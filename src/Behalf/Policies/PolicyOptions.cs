namespace Behalf.Policies;

internal sealed class PolicyOptions
{
    public List<Type> Policies { get; } = [];

    public List<Func<Type, bool>> Unprotected { get; } = [];

    public bool UnprotectedByDefault { get; set; }

    public bool Strict { get; set; }
}
