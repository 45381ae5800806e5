using System.Collections.ObjectModel;

namespace Behalf;

/// <summary>Policies are missing or cannot be enforced.</summary>
public sealed class PolicyException : InvalidOperationException
{
    internal PolicyException(IReadOnlyList<string> problems)
        : this(problems.Distinct().ToArray().AsReadOnly())
    {
    }

    private PolicyException(ReadOnlyCollection<string> problems)
        : base(string.Join(Environment.NewLine, problems)) => Problems = problems;

    /// <summary>Each problem, with its remedy.</summary>
    public IReadOnlyList<string> Problems { get; }
}
