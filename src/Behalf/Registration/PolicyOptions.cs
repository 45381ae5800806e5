namespace Behalf;

internal sealed class PolicyOptions
{
    public List<Type> Policies { get; } = [];

    public List<Type> Unprotected { get; } = [];

    public bool UnprotectedByDefault { get; set; }
}
