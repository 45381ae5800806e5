namespace Behalf;

/// <summary>Where in a request the value of a pass is.</summary>
public enum PassSource
{
    /// <summary>A route value.</summary>
    Route,

    /// <summary>A cookie.</summary>
    Cookie,

    /// <summary>A header.</summary>
    Header,

    /// <summary>A value in the query string.</summary>
    Query,
}
