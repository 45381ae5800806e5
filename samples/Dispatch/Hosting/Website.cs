using System.Text.Json.Serialization;
using Hangfire;

namespace Dispatch;

public static class Website
{
    public static async Task<WebApplication> CreateAsync(string[] args)
    {
        WebApplicationBuilder builder = WebApplication.CreateBuilder(
            new WebApplicationOptions { Args = args, ApplicationName = nameof(Dispatch), ContentRootPath = AppContext.BaseDirectory });
        DispatchOptions options = builder.Configuration.Get<DispatchOptions>() ?? new();
        builder.WebHost.UseUrls(options.Urls);

        builder.Services.AddDispatch(options).AddWeb().AddProfiles().AddImpersonation().AddDatabaseChecks();
        builder.Services.AddCookieKeys(options);
        builder.Services.AddAuthentication().AddCookie(SessionCookie.Configure);
        builder.Services.AddControllersWithViews().AddJsonOptions(json => json.JsonSerializerOptions.Converters.Add(new JsonStringEnumConverter()));
        builder.Services.ConfigureHttpJsonOptions(json => json.SerializerOptions.Converters.Add(new JsonStringEnumConverter()));
        builder.Services.AddOpenApi();
        if (options.RunJobs)
        {
            builder.Services.AddJobServer();
        }

        WebApplication app = builder.Build();
        await Storage.PrepareAsync(app.Services);
        AddMiddleware(app);
        AddEndpoints(app);
        return app;
    }

    private static void AddMiddleware(WebApplication app)
    {
        app.UseSecurityHeaders();
        app.UseStaticFiles();
        app.UseWhen(http => http.Request.WantsHtml(), pages => pages.UseStatusCodePagesWithReExecute("/error"));
        app.UseRouting();
        app.UseAuthentication();
        app.UseBehalf();
        app.UseAuthorization();
    }

    private static void AddEndpoints(WebApplication app)
    {
        app.MapControllers();
        app.MapGet("/", () => Results.Redirect("/deliveries")).AllowAnonymous().ExcludeFromDescription();
        app.MapOpenApi().RequireActor();

        // The dashboard knows nothing of firms, so no owner may retry or delete jobs there.
        app.MapHangfireDashboard("/jobs", new DashboardOptions { Authorization = [], IsReadOnlyFunc = _ => true, DisplayStorageConnectionString = false })
            .RequireActor<Member>(me => me.Role == Role.Owner);
    }
}
