using System.Security.Claims;
using Microsoft.AspNetCore.Authorization;

namespace Behalf.Benchmarks;

/// <summary>A thousand checks for a driver, half of them allowed.</summary>
internal static class CanWork
{
    private const int Checks = 1000;

    public static Task<Pair> CreateAsync()
    {
        Member driver = Member.Of(Role.Driver);
        Delivery[] rows = [new() { FirmId = driver.FirmId, DriverId = driver.Id }, new() { FirmId = driver.FirmId }];
        IPolicies policies = new ServiceCollection().AddBehalf<Member>().AddPolicy<DeliveryPolicy>().Services.BuildServiceProvider()
            .GetRequiredService<IPolicies>();
        IAuthorizationService authorization = new ServiceCollection().AddLogging().AddAuthorizationCore()
            .AddSingleton<IAuthorizationHandler>(new UpdateHandler(driver))
            .BuildServiceProvider().GetRequiredService<IAuthorizationService>();
        var user = new ClaimsPrincipal(new ClaimsIdentity("bench"));
        IAuthorizationRequirement[] update = [new UpdateRequirement()];

        // Captured once, so that opening a scope is neither timed nor counted as an allocation of Can's.
        IDisposable scope = Current.As(driver);
        ExecutionContext asDriver = ExecutionContext.Capture()!;

        async Task ByHandAsync()
        {
            int allowed = 0;
            for (int i = 0; i < Checks; i++)
            {
                allowed += (await authorization.AuthorizeAsync(user, rows[i % 2], update)).Succeeded ? 1 : 0;
            }

            ExpectHalf(allowed);
        }

        ContextCallback withBehalf = _ =>
        {
            int allowed = 0;
            for (int i = 0; i < Checks; i++)
            {
                allowed += policies.Can(Access.Update, rows[i % 2]) ? 1 : 0;
            }

            ExpectHalf(allowed);
        };

        return Task.FromResult(new Pair(ByHandAsync, () =>
        {
            ExecutionContext.Run(asDriver, withBehalf, null);
            return Task.CompletedTask;
        }, () => Task.Run(scope.Dispose)));
    }

    private static void ExpectHalf(int allowed) => ArgumentOutOfRangeException.ThrowIfNotEqual(allowed, Checks / 2);

    private sealed class UpdateRequirement : IAuthorizationRequirement;

    /// <summary>It is handed the member, so it is spared the parsing of claims that a real handler does.</summary>
    private sealed class UpdateHandler(Member me) : AuthorizationHandler<UpdateRequirement, Delivery>
    {
        protected override Task HandleRequirementAsync(AuthorizationHandlerContext context, UpdateRequirement requirement, Delivery resource)
        {
            if (!resource.Delivered && (me.Role == Role.Admin || (resource.FirmId == me.FirmId && (me.Role == Role.Dispatcher || resource.DriverId == me.Id))))
            {
                context.Succeed(requirement);
            }

            return Task.CompletedTask;
        }
    }
}
