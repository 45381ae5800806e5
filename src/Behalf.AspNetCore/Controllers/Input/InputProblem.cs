namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>What is wrong with one value.</summary>
/// <param name="Format">
/// An English sentence in which {0} is the field's name. It is also the key to translate by.
/// </param>
/// <param name="Values">The values from {1} on.</param>
internal sealed record InputProblem(string Format, params object?[] Values)
{
    public static readonly InputProblem Missing = new("{0} needs a value.");
    public static readonly InputProblem Repeated = new("{0} was sent more than once.");
    public static readonly InputProblem NotAllowed = new("{0} cannot be set.");
    public static readonly InputProblem Refused = new("{0} cannot be set to that value.");
    public static readonly InputProblem NotAList = new("{0} must be a list.");
    public static readonly InputProblem TooLarge = new("{0} is too large.");
    public static readonly InputProblem TooMany = new("{0} may have at most {1} items.", InputField.MaxItems);

    /// <summary>The text that could not be read, if that is the problem.</summary>
    public string? Malformed { get; init; }
}
