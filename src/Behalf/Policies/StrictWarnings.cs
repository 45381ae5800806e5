using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Behalf.Diagnostics;
using Microsoft.Extensions.Logging;

namespace Behalf.Policies;

/// <summary>What Strict() stops.</summary>
internal enum StrictCase
{
    HiddenRead,
    HiddenWrite,
    RawSql,
    ContextWithoutBehalf,
}

/// <summary>Tells a host without Strict() what that would have stopped, once for each field or context.</summary>
internal static partial class StrictWarnings
{
    private static readonly ConditionalWeakTable<ActorTelemetry, ConcurrentDictionary<(StrictCase, string), bool>>
        Given = [];

    public static void WarnOnce(this ActorTelemetry host, StrictCase kind, string subject)
    {
        if (!Given.GetOrCreateValue(host).TryAdd((kind, subject), true))
        {
            return;
        }

        string problem = kind switch
        {
            StrictCase.HiddenRead => $"A query read {subject} for an actor from whom it is hidden.",
            StrictCase.HiddenWrite => $"{subject} was changed by an actor from whom it is hidden.",
            StrictCase.RawSql => $"{subject} ran past every rule, and not as system.",
            _ => $"{subject} maps a type that has a policy, but lacks UseBehalf, so no rule applies there.",
        };
        Warn(host.Logger, problem);
    }

    [LoggerMessage(
        10, LogLevel.Warning, "{Problem} Call Strict() after AddBehalf to stop this.", EventName = "NotStrict")]
    private static partial void Warn(ILogger logger, string problem);
}
