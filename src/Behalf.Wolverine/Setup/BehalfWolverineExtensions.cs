using Behalf.Wolverine.Handling;
using Behalf.Wolverine.Sending;
using Wolverine;

namespace Behalf;

/// <summary>Makes Wolverine's handlers run as the actor who sent the message.</summary>
public static class BehalfWolverineExtensions
{
    /// <summary>Stamps each outgoing message, and handles each incoming one as its stamp's actor.</summary>
    /// <remarks>If the app ships handlers that were generated ahead of time, generate them again.</remarks>
    public static WolverineOptions UseBehalf(this WolverineOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (!options.MetadataRules.OfType<StampRule>().Any())
        {
            var stamps = new StampRule();
            options.MetadataRules.Add(stamps);
            options.Policies.Add(stamps);
            options.Policies.Add(new SenderPolicy());
        }

        return options;
    }
}
