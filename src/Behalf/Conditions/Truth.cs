namespace Behalf.Conditions;

/// <summary>The outcome of a check in memory.</summary>
internal enum Truth
{
    False,
    True,

    /// <summary>Only the database can tell.</summary>
    Unknown,
}
