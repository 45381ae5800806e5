using Behalf.AspNetCore.Identity.Passes;
using Microsoft.AspNetCore.Builder;

namespace Behalf;

/// <summary>
/// Makes endpoints hold a pass for the whole request, the writing of the response included. A pass opens no endpoint:
/// who may call it is declared as for any other.
/// </summary>
public static class BehalfPassExtensions
{
    /// <summary>Holds a pass in every request to these endpoints.</summary>
    public static TBuilder WithPass<TBuilder>(this TBuilder endpoints, Pass pass)
        where TBuilder : IEndpointConventionBuilder =>
        endpoints.WithMetadata(EndpointPass.Of(pass));

    /// <summary>Holds a pass with a value from the request. If that is missing or malformed, it is not held.</summary>
    /// <param name="endpoints">An endpoint or a group.</param>
    /// <param name="pass">The pass.</param>
    /// <param name="source">Where the value is.</param>
    /// <param name="name">Its name there.</param>
    public static TBuilder WithPass<TBuilder, T>(this TBuilder endpoints, Pass<T> pass, PassSource source, string name)
        where TBuilder : IEndpointConventionBuilder
        where T : IParsable<T> =>
        endpoints.WithMetadata(EndpointPass.WithValue(pass, source, name));
}
